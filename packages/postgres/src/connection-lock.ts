import { ConnectionLock } from '#sql';
import type { PgClient } from './connection.js';

const LOCK = new ConnectionLock(['query'], ({ args: [first], later }) => {
  const answer = later().then(([sent]) => sent);
  // pg gives a cursor or a stream back as it is.
  return 'submit' in Object(first) ? first : answer;
});

export function withLock<R>(client: PgClient, task: () => Promise<R>): Promise<R> {
  return LOCK.run(client, task);
}

export function send(client: PgClient, config: object): unknown {
  return LOCK.send(() => client.query(config as never));
}
