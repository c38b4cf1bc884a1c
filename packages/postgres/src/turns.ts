import type { PgClient } from './connection.js';

type Query = (...args: unknown[]) => unknown;

/** Those who wait for a client, in the order of their calls. It exists while any do. */
interface Line {
  readonly realQuery: Query;
  readonly join: <R>(task: () => R | Promise<R>) => Promise<R>;
}

const lines = new WeakMap<PgClient, Line>();

/**
 * Gives a task the connection to itself. A connection has one transaction at a time, so anyone
 * else's statement in between would be rolled back with the task's, or would end its transaction.
 * A task must not wait for the user's code, which may itself be waiting for the connection.
 */
export function inTurn<R>(client: PgClient, task: () => Promise<R>): Promise<R> {
  return (lines.get(client) ?? openLine(client)).join(task);
}

/** Queues one of rowsmith's own statements, which no turn holds back. */
export function send(client: PgClient, config: object): unknown {
  return (lines.get(client)?.realQuery ?? (client as { query: Query }).query).call(client, config);
}

/**
 * pg has no lock on its queue, so `query` is shadowed while there is a line, and the caller's own
 * statements join it. Otherwise a ROLLBACK could overtake the insert that it is meant to undo.
 */
function openLine(client: PgClient): Line {
  const own = Object.getOwnPropertyDescriptor(client, 'query');
  const { query: realQuery } = client as { query: Query };
  let last: Promise<unknown> = Promise.resolve();
  let length = 0;

  const leave = (): void => {
    if (--length > 0) return;
    lines.delete(client);
    if (own) Reflect.defineProperty(client, 'query', own);
    else Reflect.deleteProperty(client, 'query');
  };
  const join: Line['join'] = (task) => {
    length++;
    const turn = last.then(task).finally(leave);
    last = turn.catch(() => undefined);
    return turn;
  };
  const shadow: Query = (...args) => {
    if (length === 0) return realQuery.apply(client, args);
    // Its turn ends once it is in pg's queue. The array keeps the turn from waiting for the answer.
    const answer = join(() => [realQuery.apply(client, args)]).then(([sent]) => sent);
    // pg gives a cursor or a stream back as it is.
    return 'submit' in Object(args[0]) ? args[0] : answer;
  };

  // A frozen wrapper goes without.
  Reflect.defineProperty(client, 'query', { value: shadow, configurable: true, writable: true });
  const line = { realQuery, join };
  lines.set(client, line);
  return line;
}
