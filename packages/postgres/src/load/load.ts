import { coreOf, type Batch, type Encoder, type EncoderCore, type Uninferred } from '#encoder';
import { UnknownOutcome } from '#errors';
import { BATCHING, encodeValues, type AnyIterable } from '#formats';
import { absenceOf, bindTable, encodeRows, type TableName } from '#sql';
import { columnsOfTable, type TableColumn } from '../catalog.js';
import { isPool, clientFailure, withConnection, type PgClient } from '../connection.js';
import { quoteTable } from '../table.js';
import { Transaction, inTransaction } from '../transaction.js';
import { withLock } from '../connection-lock.js';
import { PG_TYPES } from '../types.js';
import type { Destination, RowSender } from './rows.js';

/** Connections on which a second insert would be undone along with the first. */
const streaming = new WeakSet<PgClient>();

/** Sends all of the values in one transaction, or in a savepoint of the caller's. */
export async function load<T>(
  client: PgClient,
  table: TableName,
  values: AnyIterable<Uninferred<T>>,
  encoder: Encoder<T>,
  senderTo: (destination: Destination) => RowSender,
): Promise<void> {
  const core = coreOf(encoder);
  const name = quoteTable(table);
  const absentIn = absenceOf(core.shape);
  const absences: boolean[][] = [];
  const onValue = absentIn && ((value: T): number => absences.push(absentIn(value)));
  const batches = encodeValues<T>(values, core, { ...BATCHING, onValue });
  const job = { table: name, core: core as EncoderCore<unknown>, batches, absences, senderTo };
  const what = `the write to ${name}`;
  await withConnection(client, async (one) => {
    if (streaming.has(one)) {
      throw clientFailure(
        'an insert from an async iterable is under way on this connection',
        'Await it first, or use a Pool.',
      );
    }
    if (Symbol.iterator in values) {
      const write = (): Promise<void> => sendRows(one, job);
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
      await sendRows(one, job, step).catch(async (error: unknown) => {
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

interface Job extends Pick<Destination, 'table' | 'core'> {
  readonly senderTo: (destination: Destination) => RowSender;
  readonly batches: AsyncIterable<Batch>;
  /** For each row that is encoded and not yet sent, which fields it lacks. */
  readonly absences: boolean[][];
}

/** Takes the connection for some statements, where the source may use it in between. */
type RunStatement = <R>(task: () => Promise<R>) => Promise<R>;

async function sendRows(
  client: PgClient,
  { table, core, batches, absences, senderTo }: Job,
  step?: RunStatement,
): Promise<void> {
  const describe = (): Promise<TableColumn[]> => columnsOfTable(client, table);
  const columns = bindTable(PG_TYPES, table, await (step ? step(describe) : describe()), core);
  const types = columns.map(({ type }) => type);
  const sender = senderTo({ client, table, core, columns });
  // In any other column, an absent field is a null.
  const mayDefault = columns.some(({ hasDefault }) => hasDefault);
  let firstRow = 0;
  const sendBatch = async (batch: Batch): Promise<void> => {
    for (const cells of encodeRows(PG_TYPES, types, batch, core, firstRow)) {
      const absent = absences.splice(0, cells.length);
      const defaults = (mayDefault ? absent : []).map((row) =>
        row.map((isAbsent, at) => isAbsent && columns[at].hasDefault),
      );
      await sender.send({ cells, defaults, firstRow });
      firstRow += cells.length;
    }
  };
  // If both fail, the server's error is about the earlier row.
  const flushed = (sending: Promise<void>): Promise<void> => sending.finally(() => sender.flush());
  const sendAll = async (): Promise<void> => {
    for await (const batch of batches)
      await (step ? step(() => flushed(sendBatch(batch))) : sendBatch(batch));
  };
  await flushed(sendAll());
}
