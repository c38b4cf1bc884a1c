import type { PgClient } from './connection.js';

type Query = (...args: unknown[]) => unknown;

const lastTurns = new WeakMap<PgClient, Promise<unknown>>();

/** The real `query` of each client that is in a turn. */
const realQueries = new WeakMap<PgClient, Query>();

/**
 * Gives a task the connection to itself. A connection has one transaction at a time, so anyone
 * else's statement in between would be rolled back with the task's, or would end its transaction.
 * A task must not wait for the user's code, which may itself be waiting for the connection.
 */
export function inTurn<R>(client: PgClient, task: () => Promise<R>): Promise<R> {
  const turn = (lastTurns.get(client) ?? Promise.resolve()).then(async () => {
    const resume = holdQueries(client);
    try {
      return await task();
    } finally {
      resume();
    }
  });
  const forget = (): void => undefined;
  lastTurns.set(client, turn.then(forget, forget));
  return turn;
}

/** Queues one of rowsmith's own statements, which no turn holds back. */
export function send(client: PgClient, config: object): unknown {
  return (realQueries.get(client) ?? (client as { query: Query }).query).call(client, config);
}

/** pg has no lock on its queue, so `query` is shadowed until the function that this gives is called. */
function holdQueries(client: PgClient): () => void {
  const own = Object.getOwnPropertyDescriptor(client, 'query');
  const { query } = client as { query: Query };
  const held: (() => void)[] = [];
  let isOver = false;
  const hold: Query = (...args) => {
    if (isOver) return query.apply(client, args);
    const answer = new Promise((resolve, reject) => {
      held.push(() => {
        try {
          resolve(query.apply(client, args));
        } catch (error) {
          reject(error instanceof Error ? error : new TypeError(String(error)));
        }
      });
    });
    // pg gives a cursor or a stream back as it is.
    return 'submit' in Object(args[0]) ? args[0] : answer;
  };
  realQueries.set(client, query);
  Object.defineProperty(client, 'query', { value: hold, configurable: true, writable: true });
  return () => {
    isOver = true;
    realQueries.delete(client);
    if (own) Object.defineProperty(client, 'query', own);
    else Reflect.deleteProperty(client, 'query');
    for (const submit of held) submit();
  };
}
