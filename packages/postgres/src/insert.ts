import { coreOf, type Batch, type Encoder, type EncoderCore, type Uninferred } from '#encoder';
import { UnknownOutcome } from '#errors';
import { BATCHING, encodeValues, type AnyIterable } from '#formats';
import { absenceOf, bindTable, encodeRows, type SqlColumn, type TableName } from '#sql';
import { columnsOfTable } from './catalog.js';
import { isPool, clientFailure, run, withConnection, type PgClient } from './connection.js';
import { quoteIdentifier, quoteTable } from './table.js';
import { Transaction, inTransaction } from './transaction.js';
import { withLock } from './connection-lock.js';
import { PG_TYPES } from './types.js';

/** Connections on which a second insert would be undone along with the first. */
const streaming = new WeakSet<PgClient>();

/** Inserts all of the values, or none. Inside the caller's transaction, it is a part of that. */
export async function insert<T>(
  client: PgClient,
  table: TableName,
  values: AnyIterable<Uninferred<T>>,
  encoder: Encoder<T>,
): Promise<void> {
  const core = coreOf(encoder);
  const name = quoteTable(table);
  const absentIn = absenceOf(core.shape);
  const absences: boolean[][] = [];
  const onValue = absentIn && ((value: T): number => absences.push(absentIn(value)));
  const source = { batches: encodeValues<T>(values, core, { ...BATCHING, onValue }), absences };
  const what = `the write to ${name}`;
  await withConnection(client, async (one) => {
    if (streaming.has(one)) {
      throw clientFailure(
        'an insert from an async iterable is under way on this connection',
        'Await it first, or use a Pool.',
      );
    }
    if (Symbol.iterator in values) {
      const write = (): Promise<void> => insertRows(one, name, source, core, (task) => task());
      return withLock(one, () => inTransaction(one, write, { what }));
    }

    // The source may query this connection, so the lock is released while it runs.
    streaming.add(one);
    try {
      const isShared = !isPool(client);
      const transaction = await withLock(one, () => Transaction.begin(one, { what, isShared }));
      const step: RunStatement = (task) =>
        withLock(one, () =>
          transaction.orRollback(async () => {
            await transaction.checkOpen();
            return task();
          }),
        );
      await insertRows(one, name, source, core, step).catch(async (error: unknown) => {
        // This throws instead if the source has committed a part.
        await step(() => transaction.rollback()).catch((other: unknown) => {
          if (other instanceof UnknownOutcome) throw other;
        });
        throw error;
      });
      await step(() => transaction.commit());
    } finally {
      streaming.delete(one);
    }
  });
}

interface EncodedRows {
  readonly batches: AsyncIterable<Batch>;
  /** For each row that is encoded and not yet sent, which fields it lacks. */
  readonly absences: boolean[][];
}

/** Runs one of an insert's statements. */
type RunStatement = <R>(task: () => Promise<R>) => Promise<R>;

async function insertRows<T>(
  client: PgClient,
  table: string,
  { batches, absences }: EncodedRows,
  core: EncoderCore<T>,
  step: RunStatement,
): Promise<void> {
  const columns = await step(async () =>
    bindTable(PG_TYPES, table, await columnsOfTable(client, table), core),
  );
  const types = columns.map(({ type }) => type);
  let firstRow = 0;
  for await (const batch of batches) {
    const absent = absences.splice(0, batch.length);
    let row = 0;
    for (const rows of encodeRows(PG_TYPES, types, batch, core, firstRow)) {
      const parameters: (string | null)[] = [];
      const tuples = rows.map((cells) => {
        const isAbsent = absent.at(row++);
        return cells.map((cell, at) => (isAbsent?.[at] ? 'DEFAULT' : `$${parameters.push(cell)}`));
      });
      await step(() => run(client, insertSql(table, columns, tuples), parameters));
    }
    firstRow += batch.length;
  }
}

function insertSql(
  table: string,
  columns: readonly SqlColumn[],
  tuples: readonly string[][],
): string {
  if (columns.length === 0)
    return `INSERT INTO ${table} SELECT FROM generate_series(1, ${tuples.length})`;
  const names = columns.map(({ name }) => quoteIdentifier(name));
  return `INSERT INTO ${table} (${names.join()}) VALUES ${tuples.map((cells) => `(${cells.join()})`).join()}`;
}
