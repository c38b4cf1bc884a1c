// Exactly once: each batch's number commits with its rows, in a table beside theirs.
import { CONNECTORS, connectorOf, coreOfType, encoderOfType, rowTypeOf } from '#dataset';
import { rowEncoder } from '#encoder';
import { queryConflict } from '#errors';
import { checkOptions } from '#schema';
import { beside, externalTable, isJdbcUrl, upsertPlanOf } from '#sql';
import type { DriverClient, TableName, UpsertOptions } from '#sql';
import { olderCheckpoint } from '../../errors.js';
import { JOB_RULES, checkpointedJob, urlOf } from '../../options.js';
import type { CheckpointedJobOptions, Destination, EndpointRequest } from '../../options.js';
import { spooled, type SpooledSink } from '../../spool.js';

export interface DatabaseSinkOptions<T> extends CheckpointedJobOptions {
  /** One that is not there is created, with any `keys` as its primary key. */
  readonly table: TableName;
  readonly upsert?: UpsertOptions<T> | undefined;
}

export interface DatabaseSink extends SpooledSink {
  readonly kind: 'a database';
}

/** Its name and its columns are a stored format. */
const LEDGER = 'rowsmith_batches';
const ENTRY = encoderOfType(rowTypeOf(rowEncoder('job STRING NOT NULL, batch BIGINT NOT NULL')));

export function toDatabase({
  engine,
  type,
  target,
  options: given,
}: EndpointRequest): Destination | undefined {
  const url = urlOf(target);
  const source = connectorOf(url);
  if (!source) return undefined;
  const connector = CONNECTORS.find((one) => one === source);
  if (!connector || isJdbcUrl(url))
    throw new TypeError(
      'a stream writes to a database from this process, which has no jdbc: driver',
    );
  const options = given as DatabaseSinkOptions<unknown>;
  checkOptions(options, { ...JOB_RULES, table: 'any', upsert: 'object' });
  const { table, upsert } = options;
  const { from } = externalTable(connector, url, { table });
  if (upsert) upsertPlanOf(coreOfType(type), upsert);

  const encoder = encoderOfType(type);
  const ledger = beside(table, LEDGER);
  const write = (client: DriverClient, rows: AsyncIterable<unknown> | []): Promise<void> =>
    upsert ? client.upsert(table, rows, encoder, upsert) : client.insert(table, rows, encoder);

  const sink: DatabaseSink = spooled({
    kind: 'a database',
    guarantee: 'exactlyOnce',
    type,
    async connect({ id: job, batch: last, lastDelivered }, signal) {
      const delivered = await lastDelivered();
      const withClient = (task: (client: DriverClient) => Promise<void>): Promise<void> =>
        connector.driver.withClient(url, signal, task);
      const entry = `${connector.quoteTable(ledger)} WHERE job = ${connector.jdbc.literal(job)}`;
      // The lock waits for the transaction of a job that was killed, which may yet commit.
      const stored = async (client: DriverClient): Promise<number> =>
        Number((await client.rows(`SELECT batch FROM ${entry} FOR UPDATE`)).at(0)?.[0]);
      const record = (client: DriverClient, batch: number, update?: []): Promise<void> =>
        client.upsert(ledger, [{ job, batch: BigInt(batch) }], ENTRY, { keys: ['job'], update });

      let expected = -1;
      await withClient(async (client) => {
        // An account that may not create a table can use those that are there.
        if (!(await client.hasTable(table)))
          await client.createTable(table, encoder, { primaryKey: upsert?.keys, ifNotExists: true });
        await write(client, []);
        if (!(await client.hasTable(ledger)))
          await client.createTable(ledger, ENTRY, { primaryKey: ['job'], ifNotExists: true });
        // Another database gets the batches from here on.
        await record(client, delivered, []);
        expected = await stored(client);
        if (expected > last) throw olderCheckpoint(`the database of ${from}`);
        if (expected < delivered) throw lostBatches(from, expected + 1, delivered);
      });
      return {
        // After a failure, closing the connection rolls back.
        receive: (batch, lists) =>
          withClient(async (client) => {
            await client.execute('BEGIN');
            const found = await stored(client);
            // Only a batch from before this job began can have been written already.
            if (batch <= found && found <= last) return void (expected = found);
            if (found !== expected) throw ledgerChanged(from);
            await write(client, flat(lists));
            await record(client, batch);
            await client.execute('COMMIT');
            expected = batch;
          }),
      };
    },
  } as const);
  return { sink, ...checkpointedJob(engine, 'a database', options) };
}

function lostBatches(table: string, first: number, last: number): Error {
  return queryConflict(
    `cannot go on writing to ${table}`,
    `the database lacks rows that it was given in batches ${first} to ${last}, as after a restore`,
    `Restore the checkpoint from the same backup. To go on without those rows, delete its row in ${LEDGER}.`,
  );
}

function ledgerChanged(table: string): Error {
  return queryConflict(
    `cannot go on writing to ${table}`,
    `its row in ${LEDGER} has changed: a copy of the checkpoint is in use, or the database has lost commits`,
    'Run one copy of a checkpoint only, and check which rows the table has.',
  );
}

async function* flat(lists: AsyncIterable<readonly unknown[]>): AsyncGenerator {
  for await (const values of lists) yield* values;
}
