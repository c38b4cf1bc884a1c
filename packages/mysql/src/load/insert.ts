import type { Encoder, Uninferred } from '#encoder';
import type { AnyIterable } from '#formats';
import { load, type TableName } from '#sql';
import type { MysqlClient } from '../connection.js';
import { MYSQL_CONNECTIONS, insertValues } from './values.js';

/** Inserts all of the values, or none. Inside the caller's transaction, it is a part of that. */
export async function insert<T>(
  client: MysqlClient,
  table: TableName,
  values: AnyIterable<Uninferred<T>>,
  encoder: Encoder<T>,
): Promise<void> {
  await load(MYSQL_CONNECTIONS, client, table, values, encoder, (to) => ({
    send: (rows) => insertValues(to, rows),
  }));
}
