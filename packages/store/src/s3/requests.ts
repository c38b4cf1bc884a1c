const MOST_REQUESTS = 16;
const MOST_BYTES = 32 * 2 ** 20;

/** Runs some requests at once, with a bound on the bytes that they hold. The first failure stops it. */
export class Requests {
  readonly #running = new Set<Promise<void>>();
  readonly #errors: unknown[] = [];
  #bytes = 0;

  static async each<T>(items: Iterable<T>, send: (item: T) => Promise<unknown>): Promise<void> {
    const requests = new Requests();
    for (const item of items) await requests.start(() => send(item));
    await requests.finish();
  }

  /** Resolves when the request has been started. */
  async start(send: () => Promise<unknown>, size = 0): Promise<void> {
    const running = this.#running;
    while (running.size >= MOST_REQUESTS || (running.size > 0 && this.#bytes + size > MOST_BYTES))
      await Promise.race(running);
    if (this.#errors.length > 0) return this.finish();
    this.#bytes += size;
    const request: Promise<void> = send()
      .catch((error: unknown) => this.#errors.push(error))
      .then(() => {
        this.#bytes -= size;
        running.delete(request);
      });
    running.add(request);
  }

  /** Waits until none is running, even after a failure, which it then throws. */
  async finish(): Promise<void> {
    await Promise.all(this.#running);
    if (this.#errors.length > 0) throw this.#errors[0];
  }
}
