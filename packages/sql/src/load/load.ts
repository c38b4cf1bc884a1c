import { coreOf, type Batch, type Encoder, type EncoderCore, type Uninferred } from '#encoder';
import { UnknownOutcome } from '#errors';
import { BATCHING, encodeValues, type AnyIterable } from '#formats';
import { clientFailure, committing, withLease, type Connections } from '../client.js';
import type { TableColumn } from '../connector.js';
import type { TableName } from '../table.js';
import { bindTable, encodeRows } from '../values/encode.js';
import { absenceOf } from './absent.js';
import type { Destination, RowSender } from './rows.js';

/** Connections on which a second write would be undone along with the first. */
const streaming = new WeakSet<object>();

export function checkNotStreaming(database: string, connection: object): void {
  if (!streaming.has(connection)) return;
  const message = 'an insert from an async iterable is under way on this connection';
  throw clientFailure(database, message, 'Await it first, or use a Pool.');
}

/** Takes the connection for some statements, where the source may use it in between. */
type Step = <R>(task: () => Promise<R>) => Promise<R>;

/** Sends all of the values in one transaction, or in a savepoint of the caller's. */
export async function load<T, Client, Connection extends object, Column extends TableColumn>(
  database: Connections<Client, Connection, Column>,
  client: Client,
  tableName: TableName,
  values: AnyIterable<Uninferred<T>>,
  encoder: Encoder<T>,
  senderTo: (destination: Destination<Connection, Column>) => RowSender,
): Promise<void> {
  const core = coreOf(encoder) as EncoderCore<unknown>;
  const table = database.quoteTable(tableName);
  const what = `the write to ${table}`;
  const absentIn = absenceOf(core.shape);
  /** For each row that is encoded and not yet sent, which fields it lacks. */
  const absences: boolean[][] = [];
  const onValue = absentIn && ((value: unknown): number => absences.push(absentIn(value)));
  const batches = encodeValues<unknown>(values, core, { ...BATCHING, onValue });

  async function sendRows(connection: Connection, step?: Step): Promise<void> {
    const open = async (): Promise<[Column[], RowSender]> => {
      const all = await database.columnsOf(connection, tableName);
      const columns = bindTable(database.types, table, all, core);
      const sender = senderTo({ database: database.name, connection, table, core, columns });
      await sender.check?.();
      return [columns, sender];
    };
    const [columns, sender] = await (step ? step(open) : open());
    const types = columns.map(({ type }) => type);
    // In any other column, an absent field is a null.
    const mayDefault = columns.some(({ hasDefault }) => hasDefault);
    let firstRow = 0;
    const sendBatch = async (batch: Batch): Promise<void> => {
      for (const cells of encodeRows(database.types, types, batch, core, firstRow)) {
        const absent = absences.splice(0, cells.length);
        const defaults = (mayDefault ? absent : []).map((row) =>
          row.map((isAbsent, at) => isAbsent && columns[at].hasDefault),
        );
        await sender.send({ cells, defaults, firstRow });
        firstRow += cells.length;
      }
    };
    // If both fail, the server's error is about the earlier row.
    const flushed = (sending: Promise<void>): Promise<void> =>
      sending.finally(() => sender.flush?.());
    const sendAll = async (): Promise<void> => {
      for await (const batch of batches) {
        // A statement that stayed open would count the source's own time against the server's timeout.
        const send = (): Promise<void> =>
          Array.isArray(values) ? sendBatch(batch) : flushed(sendBatch(batch));
        await (step ? step(send) : send());
      }
    };
    await flushed(sendAll());
  }

  await withLease(database.lease(client), async (connection, isShared) => {
    const locked: Step = (task) => database.withLock(connection, task);
    checkNotStreaming(database.name, connection);
    if (Symbol.iterator in values || !isShared)
      return locked(() =>
        committing(database.begin(connection, { what, isPooled: !isShared }), () =>
          sendRows(connection),
        ),
      );

    // The source may query this connection, so the lock is released while it runs.
    streaming.add(connection);
    try {
      const transaction = await locked(() => database.begin(connection, { what, isShared }));
      const step: Step = (task) =>
        locked(() =>
          transaction.orRollback(async () => {
            await transaction.checkOpen();
            return task();
          }),
        );
      await sendRows(connection, step).catch(async (error: unknown) => {
        // This throws instead if the source has committed a part.
        await step(() => transaction.rollback()).catch((other: unknown) => {
          if (other instanceof UnknownOutcome) throw other;
        });
        throw error;
      });
      await step(() => transaction.commit());
    } finally {
      streaming.delete(connection);
    }
  });
}
