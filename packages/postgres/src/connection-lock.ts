import type { PgClient } from './connection.js';

type Query = (...args: unknown[]) => unknown;

/** The tasks that wait for a client, in the order of their calls. It exists while any do. */
interface Queue {
  readonly realQuery: Query;
  readonly enqueue: <R>(task: () => R | Promise<R>) => Promise<R>;
}

const queues = new WeakMap<PgClient, Queue>();

/**
 * Gives a task the connection to itself. A connection has one transaction at a time, so anyone
 * else's statement in between would be rolled back with the task's, or would end its transaction.
 * A task must not wait for the user's code, which may itself be waiting for the connection.
 */
export function withLock<R>(client: PgClient, task: () => Promise<R>): Promise<R> {
  return (queues.get(client) ?? openQueue(client)).enqueue(task);
}

/** Queues one of rowsmith's own statements, which the lock does not hold back. */
export function send(client: PgClient, config: object): unknown {
  return (queues.get(client)?.realQuery ?? (client as { query: Query }).query).call(client, config);
}

/**
 * pg has no lock on its queue, so `query` is shadowed while the lock is in use, and the caller's own
 * statements join it. Otherwise a ROLLBACK could overtake the insert that it is meant to undo.
 */
function openQueue(client: PgClient): Queue {
  const own = Object.getOwnPropertyDescriptor(client, 'query');
  const { query: realQuery } = client as { query: Query };
  let last: Promise<unknown> = Promise.resolve();
  let length = 0;

  const leave = (): void => {
    if (--length > 0) return;
    queues.delete(client);
    if (own) Reflect.defineProperty(client, 'query', own);
    else Reflect.deleteProperty(client, 'query');
  };
  const enqueue: Queue['enqueue'] = (task) => {
    length++;
    const result = last.then(task).finally(leave);
    last = result.catch(() => undefined);
    return result;
  };
  const shadow: Query = (...args) => {
    if (length === 0) return realQuery.apply(client, args);
    // It holds the lock only until it is in pg's queue. The array keeps it from waiting for the result.
    const answer = enqueue(() => [realQuery.apply(client, args)]).then(([sent]) => sent);
    // pg gives a cursor or a stream back as it is.
    return 'submit' in Object(args[0]) ? args[0] : answer;
  };

  // A frozen wrapper goes without.
  Reflect.defineProperty(client, 'query', { value: shadow, configurable: true, writable: true });
  const queue = { realQuery, enqueue };
  queues.set(client, queue);
  return queue;
}
