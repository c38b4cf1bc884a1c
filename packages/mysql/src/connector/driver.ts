// Datasets on MySQL from this process, with a connection of `mysql2` for each task.
import { encoderOf } from '#encoder';
import { missingPeer, runInScope } from '#errors';
import { stageValues, stagedColumn } from '#sql';
import type { DriverAccess, SqlSession, StagedLoad, TableWrite } from '#sql';
import { catalogOf, columnsOfTable, factsOf } from '../catalog.js';
import { parseType, type MysqlType } from '../column-type.js';
import { NAME, command, execute, queryError } from '../connection.js';
import type { Connection, Field, MysqlClient } from '../connection.js';
import { createTable } from '../create-table.js';
import { insert } from '../load/insert.js';
import { upsert } from '../load/upsert.js';
import { insertValues } from '../load/values.js';
import { columnsOf } from '../query.js';
import { fetchText } from '../result-stream.js';
import { FOR_LOADS, setSql } from '../settings.js';
import { MYSQL_TYPES } from '../values/types.js';
import { writeStaged } from './staged-write.js';

export const MYSQL_DRIVER: DriverAccess<MysqlType> = {
  describe: ({ url, name, from }) =>
    withClient(url, undefined, async ({ connection }) => {
      if (name !== undefined) return columnsOfTable(catalogOf(connection), name);
      return columnsOf((await execute(connection, `SELECT * FROM ${from} LIMIT 0`))[1] as Field[]);
    }),
  parameter: () => '?',
  fetch: (url, sql, params, signal) =>
    streamWithClient(url, signal, async function* ({ connection }) {
      for await (const { rows } of fetchText(connection, sql, params)) yield rows;
    }),
  write,
  withClient: (url, signal, task) =>
    withClient(url, signal, (client) => {
      const catalog = catalogOf(client.connection);
      return task({
        ...catalog,
        execute: (statement) => command(client.connection, statement),
        hasTable: async (table) => (await factsOf(catalog, table)).exists,
        createTable: (...args) => createTable(client, ...args),
        insert: (...args) => insert(client, ...args),
        upsert: (...args) => upsert(client, ...args),
      });
    }),
};

type Client = MysqlClient & { readonly connection: Connection };

/** Holds a connection for as long as `use` runs. The signal cuts it. */
async function* streamWithClient<T>(
  url: string,
  signal: AbortSignal | undefined,
  use: (client: Client) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const { default: mysql } = await import('mysql2/promise').catch(missingPeer('mysql2'));
  signal?.throwIfAborted();
  const opened = await mysql.createConnection(url).catch((cause: unknown) => {
    throw queryError(cause);
  });
  const client = opened as unknown as Client;
  const { connection } = client;
  // A connection that dies between two queries fails the next one, and must not end the process.
  connection.on('error', () => undefined);
  const cut = (): void => {
    connection.stream.destroy();
    // The server would not notice until it had a row to send.
    const kill = (other: Client): Promise<unknown> =>
      command(other.connection, `KILL ${connection.threadId}`);
    withClient(url, undefined, kill).catch(() => undefined);
  };
  signal?.addEventListener('abort', cut);
  try {
    signal?.throwIfAborted();
    await command(connection, `${setSql(FOR_LOADS)}, autocommit = 1`);
    yield* use(client);
  } finally {
    signal?.removeEventListener('abort', cut);
    await opened.end();
  }
}

function withClient<T>(
  url: string,
  signal: AbortSignal | undefined,
  task: (client: Client) => Promise<T>,
): Promise<T> {
  return runInScope((use) => streamWithClient(url, signal, use), task);
}

/** A plain append is one transaction. No transaction can hold the creation of a table. */
async function write(job: TableWrite, values: AsyncIterable<unknown>): Promise<void> {
  const { table, core, ifExists, signal } = job;
  const { url, name = '' } = table;
  const session: SqlSession = {
    rows: (sql) => withClient(url, undefined, (one) => catalogOf(one.connection).rows(sql)),
    execute: (statements, stop) =>
      withClient(url, stop, async ({ connection }) => {
        for (const statement of statements) await command(connection, statement);
      }),
  };
  if (ifExists === 'append' && !job.upsert && (await factsOf(session, name)).exists)
    return withClient(url, signal, (client) => insert(client, name, values, encoderOf(core)));

  const text = {
    type: parseType('longtext'),
    hasDefault: false,
    replacesNull: false,
    mayAutoIncrement: false,
  };
  const load: StagedLoad<MysqlType> = (staging, types) =>
    withClient(url, signal, ({ connection }) => {
      const columns = types.map((_, at) => ({ ...text, name: stagedColumn(at) }));
      const to = { database: NAME, connection, table: staging, core, columns };
      return stageValues(MYSQL_TYPES, types, values, core, {
        send: (rows) => insertValues(to, rows),
      });
    });
  await writeStaged(session, job, load);
}
