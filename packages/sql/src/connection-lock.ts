type Method = (...args: unknown[]) => unknown;

/** `wanted` resolves once something waits for the connection. */
type Task<R> = (wanted: Promise<void>) => R | Promise<R>;

/**
 * Stands in for a call that has to wait. `later` queues it, and gives what the driver then returns, in
 * an array, which keeps a promise from being awaited.
 */
type Deferral = (args: unknown[], later: () => Promise<[unknown]>, now: () => unknown) => unknown;

/** The tasks that wait for a connection, in the order of their calls. It exists while any do. */
interface Queue {
  readonly realMethods: Readonly<Record<string, Method>>;
  readonly enqueue: <R>(task: Task<R>) => Promise<R>;
}

/**
 * A connection has one transaction at a time, so anyone else's statement in the middle of a task would
 * be rolled back with the task's, or would end its transaction. Drivers have no lock, so the methods
 * that send a statement are shadowed while this one is in use, and the caller's own statements join it.
 */
export class ConnectionLock<Name extends string> {
  readonly #queues = new WeakMap<object, Queue>();
  readonly #methods: readonly Name[];
  readonly #defer: Deferral;

  constructor(methods: readonly Name[], defer: Deferral) {
    this.#methods = methods;
    this.#defer = defer;
  }

  /** Gives a task the connection to itself. Once that is `wanted`, it must not wait for the user's code. */
  run<R>(connection: object, task: Task<R>): Promise<R> {
    return (this.#queues.get(connection) ?? this.#open(connection)).enqueue(task);
  }

  /** Sends one of rowsmith's own statements, which the lock does not hold back. */
  send(connection: object, name: Name, ...args: unknown[]): unknown {
    const methods = this.#queues.get(connection)?.realMethods ?? connection;
    return (methods as Record<Name, Method>)[name].apply(connection, args);
  }

  #open(connection: object): Queue {
    const methods = this.#methods.map((name) => ({
      name,
      real: (connection as Record<Name, Method>)[name],
      own: Object.getOwnPropertyDescriptor(connection, name),
    }));
    let last: Promise<unknown> = Promise.resolve();
    let tellLast = (): void => undefined;
    let length = 0;

    const leave = (): void => {
      if (--length > 0) return;
      this.#queues.delete(connection);
      for (const { name, own } of methods) {
        if (own) Reflect.defineProperty(connection, name, own);
        else Reflect.deleteProperty(connection, name);
      }
    };
    const enqueue: Queue['enqueue'] = (task) => {
      length++;
      tellLast();
      const wanted = new Promise<void>((resolve) => (tellLast = resolve));
      const result = last.then(() => task(wanted)).finally(leave);
      last = result.catch(() => undefined);
      return result;
    };
    for (const { name, real } of methods) {
      const shadow: Method = (...args) => {
        const now = (): unknown => real.apply(connection, args);
        // It holds the lock only until it is in the driver's queue.
        const later = (): Promise<[unknown]> => enqueue(() => [now()]);
        return length === 0 ? now() : this.#defer(args, later, now);
      };
      // A frozen wrapper goes without.
      Reflect.defineProperty(connection, name, {
        value: shadow,
        configurable: true,
        writable: true,
      });
    }
    const realMethods = Object.fromEntries(methods.map(({ name, real }) => [name, real]));
    const queue = { realMethods, enqueue };
    this.#queues.set(connection, queue);
    return queue;
  }
}
