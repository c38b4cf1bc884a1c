// Datasets on Postgres from this process, with a connection of `pg` for each task.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from 'pg';
import { encoderOf } from '#encoder';
import { UnknownOutcome, missingPeer, runInScope } from '#errors';
import {
  stageValues,
  tableExists,
  type DriverAccess,
  type SqlSession,
  type TableWrite,
} from '#sql';
import { columnsOfTable, describeFields, hasTable, type PgType } from '../catalog.js';
import { queryError, run, runOwn } from '../connection.js';
import { createTable } from '../create-table.js';
import { fetchText } from '../cursor.js';
import { insert, inserter } from '../load/insert.js';
import { upsert } from '../load/upsert.js';
import { createTableSql, quoteTable } from '../table.js';
import { inTransaction } from '../transaction.js';
import { PG_TYPES } from '../types.js';
import { writeStaged } from './staged-write.js';

export const PG_DRIVER: DriverAccess<PgType> = {
  describe: ({ url, from }) =>
    withClient(url, undefined, async (client) =>
      describeFields(client, (await run(client, `SELECT * FROM ${from} LIMIT 0`)).fields),
    ),
  parameter: (position) => `$${position}`,
  fetch: (url, sql, params, signal) =>
    streamWithClient(url, signal, async function* (client) {
      for await (const { rows } of fetchText(client, sql, params)) yield rows;
    }),
  write: (job, values) => (job.upsert ? writeUpsert : write)(job, values),
  withClient: (url, signal, task) =>
    withClient(url, signal, (client) =>
      task({
        rows: async (query) => (await run(client, query)).rows,
        execute: (statement) => run(client, statement),
        hasTable: (table) => hasTable(client, quoteTable(table)),
        createTable: (...args) => createTable(client, ...args),
        insert: (...args) => insert(client, ...args),
        upsert: (...args) => upsert(client, ...args),
      }),
    ),
};

const [CONNECT_MILLIS, POLL_MILLIS] = [10_000, 50];

const END_SESSION = `SELECT pg_catalog.pg_terminate_backend(pid) FROM pg_catalog.pg_stat_activity
  WHERE backend_xid = $1::xid`;

/** Holds a connection for as long as `use` runs. The signal cuts it. */
async function* streamWithClient<T>(
  url: string,
  signal: AbortSignal | undefined,
  use: (client: Client) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const { default: pg } = await import('pg').catch(missingPeer('pg'));
  const client = new pg.Client({
    connectionString: url,
    connectionTimeoutMillis: CONNECT_MILLIS,
    keepAlive: true,
  });
  // A connection that dies between two queries fails the next one, and must not end the process.
  client.on('error', () => undefined);
  let backend: string | null = null;
  const cut = (): void => {
    client.connection.stream.destroy();
    // The server would not notice until it had a row to send.
    const cancel = (other: Client): Promise<unknown> =>
      run(other, 'SELECT pg_catalog.pg_cancel_backend($1)', [backend]);
    if (backend !== null) withClient(url, undefined, cancel).catch(() => undefined);
  };
  signal?.addEventListener('abort', cut);
  try {
    signal?.throwIfAborted();
    await client.connect().catch((cause: unknown) => {
      throw queryError(cause);
    });
    if (signal) [[backend]] = (await run(client, 'SELECT pg_catalog.pg_backend_pid()')).rows;
    yield* use(client);
  } finally {
    // A connection that has stalled never confirms its end.
    const timer = setTimeout(() => client.connection.stream.destroy(), CONNECT_MILLIS);
    await client.end();
    clearTimeout(timer);
    signal?.removeEventListener('abort', cut);
  }
}

function withClient<T>(
  url: string,
  signal: AbortSignal | undefined,
  task: (client: Client) => Promise<T>,
): Promise<T> {
  return runInScope((use) => streamWithClient(url, signal, use), task);
}

/** Only in a table can the server say whether two of the rows have one key. */
function writeUpsert(job: TableWrite, values: AsyncIterable<unknown>): Promise<void> {
  const {
    table: { url },
    core,
    signal,
  } = job;
  const session: SqlSession = {
    rows: (sql) => withClient(url, undefined, async (client) => (await run(client, sql)).rows),
    execute: (statements, stop) =>
      withClient(url, stop, async (client) => {
        await runOwn(client, statements.join(';'));
      }),
  };
  return writeStaged(session, job, (table, types) =>
    withClient(url, signal, async (connection) => {
      const columns = (await columnsOfTable(connection, table)).slice(0, types.length);
      const sender = inserter({ database: 'Postgres', connection, table, core, columns });
      await stageValues(PG_TYPES, types, values, core, sender);
    }),
  );
}

/** In one transaction, so that all of it happens or none. */
async function write(
  { table: { url, from, name = '' }, core, ifExists, signal }: TableWrite,
  values: AsyncIterable<unknown>,
): Promise<void> {
  let committing: string | null = null;
  await withClient(url, signal, (client) =>
    inTransaction(client, async () => {
      const exists = await hasTable(client, from);
      if (exists && ifExists === 'error') throw tableExists(from);
      if (exists && ifExists === 'replace') await run(client, `DROP TABLE ${from}`);
      if (!exists || ifExists === 'replace') await run(client, createTableSql(name, core.target));
      await insert(client, name, values, encoderOf(core));
      [[committing]] = (await run(client, 'SELECT pg_catalog.txid_current()')).rows;
    }),
  ).catch(async (error: unknown) => {
    // Only the outermost commit counts, and the server is asked about that one.
    const failure = error instanceof UnknownOutcome ? queryError(error.cause) : error;
    if (committing === null) throw failure;
    // The connection may have been lost, or cut by the signal, after COMMIT was sent.
    const status = await finalStatus(url, committing).catch(() => null);
    if (status === 'aborted') throw failure;
    if (status !== 'committed') throw new UnknownOutcome(`the write to ${from}`, failure);
  });
}

/** Of a transaction whose connection is lost. The server may not have noticed that, so its session is ended. */
function finalStatus(url: string, transaction: string): Promise<string | null> {
  return withClient(url, AbortSignal.timeout(CONNECT_MILLIS), async (client) => {
    for (; ; await sleep(POLL_MILLIS)) {
      const { rows } = await run(client, 'SELECT pg_catalog.txid_status($1)', [transaction]);
      if (rows[0][0] !== 'in progress') return rows[0][0];
      await run(client, END_SESSION, [String(BigInt.asUintN(32, BigInt(transaction)))]);
    }
  });
}
