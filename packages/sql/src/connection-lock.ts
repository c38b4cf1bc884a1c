type Method = (...args: unknown[]) => unknown;

/** `wanted` resolves once something waits for the connection. */
type Task<R> = (wanted: Promise<void>) => R | Promise<R>;

/** A call that is made while a task has the connection. */
interface HeldCall {
  readonly name: string;
  readonly args: unknown[];
  /** Queues it. What the driver then returns is in an array, which keeps a promise from being awaited. */
  readonly later: () => Promise<[unknown]>;
  readonly now: () => unknown;
}

/** Gives what the caller gets in the meantime. */
type Deferral = (call: HeldCall) => unknown;

/** The tasks that wait for a connection, in the order of their calls. It exists while any do. */
type Queue = <R>(task: Task<R>) => Promise<R>;

/**
 * A connection has one transaction at a time, so anyone else's statement in the middle of a task would
 * be rolled back with the task's, or would end its transaction. Drivers have no lock, so the methods
 * that send a statement are shadowed while this one is in use, and the caller's own statements join it.
 */
export class ConnectionLock {
  readonly #queues = new WeakMap<object, Queue>();
  readonly #methods: readonly string[];
  readonly #defer: Deferral;
  #isSending = false;

  constructor(methods: readonly string[], defer: Deferral) {
    this.#methods = methods;
    this.#defer = defer;
  }

  /** Gives a task the connection to itself. Once that is `wanted`, it must not wait for the user's code. */
  run<R>(connection: object, task: Task<R>): Promise<R> {
    return (this.#queues.get(connection) ?? this.#open(connection))(task);
  }

  /** Runs a call of the driver's that the lock must not hold back: one of rowsmith's own, or one whose turn it is. */
  send<R>(call: () => R): R {
    const wasSending = this.#isSending;
    this.#isSending = true;
    try {
      return call();
    } finally {
      this.#isSending = wasSending;
    }
  }

  #open(connection: object): Queue {
    const methods = connection as Record<string, Method>;
    const restorers: (() => void)[] = [];
    let last: Promise<unknown> = Promise.resolve();
    let tellLast = (): void => undefined;
    let length = 0;

    const leave = (): void => {
      if (--length > 0) return;
      this.#queues.delete(connection);
      for (const restore of restorers) restore();
    };
    const enqueue: Queue = (task) => {
      length++;
      tellLast();
      const wanted = new Promise<void>((resolve) => (tellLast = resolve));
      const result = last.then(() => task(wanted)).finally(leave);
      last = result.catch(() => undefined);
      return result;
    };
    for (const name of this.#methods) {
      const [real, own] = [methods[name], Object.getOwnPropertyDescriptor(connection, name)];
      const shadow: Method = (...args) => {
        if (length === 0 || this.#isSending) return real.apply(connection, args);
        // It holds the lock only until it is in the driver's queue.
        const later = (): Promise<[unknown]> =>
          enqueue(() => [this.send(() => methods[name](...args))]);
        return this.#defer({ name, args, later, now: () => real.apply(connection, args) });
      };
      // A frozen wrapper goes without.
      Reflect.defineProperty(connection, name, {
        value: shadow,
        configurable: true,
        writable: true,
      });
      restorers.push(() => {
        // A driver may put another in its place when it closes.
        if (methods[name] !== shadow) return;
        if (own) Reflect.defineProperty(connection, name, own);
        else Reflect.deleteProperty(connection, name);
      });
    }
    this.#queues.set(connection, enqueue);
    return enqueue;
  }
}
