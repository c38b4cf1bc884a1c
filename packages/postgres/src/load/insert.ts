import type { Encoder, Uninferred } from '#encoder';
import type { AnyIterable } from '#formats';
import { givenFields, load, type RowSender, type Rows, type TableName } from '#sql';
import { takesCopy, type PgClient } from '../connection.js';
import { Copy } from './copy.js';
import { PG_CONNECTIONS, type PgDestination } from './destination.js';
import { insertValues } from './values.js';

/** Fewer do not repay the round trip that starts a COPY. */
const LEAST_COPIED = 100;

/** About as long as the largest INSERT takes, for the sake of a `statement_timeout`. */
const MOST_COPIED_CELLS = 250_000;

/** Inserts all of the values, or none. Inside the caller's transaction, it is a part of that. */
export async function insert<T>(
  client: PgClient,
  table: TableName,
  values: AnyIterable<Uninferred<T>>,
  encoder: Encoder<T>,
): Promise<void> {
  await load(PG_CONNECTIONS, client, table, values, encoder, inserter);
}

export function inserter(to: PgDestination): RowSender {
  let copy: Copy | undefined;
  const flush = async (): Promise<void> => {
    const last = copy;
    copy = undefined;
    await last?.end();
  };
  return {
    flush,
    async send(rows) {
      const fields = givenFields(to, rows);
      const isFull = copy && copy.rowCount * fields.length >= MOST_COPIED_CELLS;
      const mayCopy = isCopyable(to, rows, fields);
      if (!mayCopy || isFull || copy?.fields.join() !== fields.join()) await flush();
      if (!mayCopy) return insertValues(to, rows);
      await (copy ??= await Copy.start(to, fields, rows.firstRow)).write(rows.cells);
    },
  };
}

/** COPY gives a column its default in all rows or in none. */
function isCopyable(
  { connection, columns }: PgDestination,
  rows: Rows,
  fields: readonly number[],
): boolean {
  return (
    rows.cells.length >= LEAST_COPIED &&
    fields.length > 0 &&
    fields.every((at) => columns[at].copiesAsInserted) &&
    rows.defaults.every((row) => fields.every((at) => !row[at])) &&
    takesCopy(connection)
  );
}
