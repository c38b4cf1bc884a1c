import { setMaxListeners } from 'node:events';
import { QueryError, UnknownOutcome } from '#errors';
import type { Engine } from './engine.js';
import { Views } from './views.js';

export interface ActionOptions {
  /** Cancels the query. The action then throws the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

/** An engine, for as long as it is open. */
export class Session<E extends Engine = Engine> {
  readonly views: Views;
  readonly #engine: E;
  readonly #running = new Set<AbortController>();
  readonly #jobs = new Set<() => Promise<unknown>>();
  #closing: Promise<void> | undefined;

  constructor(engine: E) {
    this.#engine = engine;
    this.views = new Views(engine);
  }

  get engine(): E {
    if (this.#closing) throw closed();
    return this.#engine;
  }

  /** Runs `action` with a signal that also fires when the database is closed. */
  async *stream<T>(
    given: AbortSignal | undefined,
    action: (engine: E, signal: AbortSignal) => AsyncIterable<T>,
  ): AsyncGenerator<T> {
    const { engine } = this;
    given?.throwIfAborted();
    const controller = new AbortController();
    const { signal } = controller;
    setMaxListeners(0, signal);
    const abort = (): void => controller.abort(given?.reason);
    given?.addEventListener('abort', abort);
    this.#running.add(controller);
    try {
      for await (const item of action(engine, signal)) {
        signal.throwIfAborted();
        yield item;
        signal.throwIfAborted();
      }
    } catch (error) {
      // The reason of an abort would say that nothing was done.
      if (!(error instanceof UnknownOutcome)) signal.throwIfAborted();
      throw error;
    } finally {
      given?.removeEventListener('abort', abort);
      this.#running.delete(controller);
    }
  }

  async perform<T>(
    given: AbortSignal | undefined,
    action: (engine: E, signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    // Not yielded: work that is done has not been cancelled, whenever the signal fires.
    let result: T | undefined;
    const steps = this.stream(given, async function* (engine, signal) {
      result = await action(engine, signal);
      yield* [];
    });
    await steps.next();
    return result as T;
  }

  /** `perform`, for a write. Before the engine closes, it gets to finish its commit or to clean up. */
  async write(
    given: AbortSignal | undefined,
    action: (engine: E, signal: AbortSignal) => Promise<void>,
  ): Promise<void> {
    const writing = this.perform(given, action);
    await writing.finally(this.beforeClose(() => writing.catch(() => undefined)));
  }

  /** `stop` is awaited before the engine closes, and must not fail. Gives a way to take it back. */
  beforeClose(stop: () => Promise<unknown>): () => void {
    this.#jobs.add(stop);
    return () => void this.#jobs.delete(stop);
  }

  close(): Promise<void> {
    for (const controller of this.#running) controller.abort(closed());
    return (this.#closing ??= Promise.all([...this.#jobs].map((stop) => stop())).then(() =>
      this.#engine.close(),
    ));
  }
}

function closed(): QueryError {
  return new QueryError('the database is closed', []);
}
