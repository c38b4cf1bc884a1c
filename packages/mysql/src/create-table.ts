import { coreOf, type Encoder, type Uninferred } from '#encoder';
import { UnknownOutcome } from '#errors';
import { bindTable, checkNotStreaming, clientFailure, primaryKeyOf, withLease } from '#sql';
import type { CreateTableOptions, TableName } from '#sql';
import { catalogOf, columnsOfTable, factsOf } from './catalog.js';
import { NAME, execute, isDefiniteFailure, lease, type MysqlClient } from './connection.js';
import { FOR_LOADS, withSettings } from './settings.js';
import { createTableSql, quoteTable } from './table.js';
import { hasTransaction } from './transaction.js';
import { MYSQL_TYPES } from './values/types.js';

/** Creates a table for the type. Without `ifNotExists`, it is a `QueryError` if there is one already. */
export async function createTable<T>(
  client: MysqlClient,
  table: TableName,
  encoder: Encoder<T>,
  options: CreateTableOptions<Uninferred<T>> = {},
): Promise<void> {
  const core = coreOf(encoder);
  const primaryKey = primaryKeyOf(core, options as CreateTableOptions<T>);
  const { ifNotExists = false } = options;
  const name = quoteTable(table);
  await withLease(lease(client), (connection) => {
    checkNotStreaming(NAME, connection);
    return withSettings(connection, FOR_LOADS, async () => {
      // With autocommit off, a look at the catalog opens one.
      const isInTransaction = await hasTransaction(connection);
      const catalog = catalogOf(connection);
      const { exists, isMariaDb } = await factsOf(catalog, table);
      const sql = createTableSql(table, core.target, primaryKey, isMariaDb);
      if (!(exists && ifNotExists)) {
        if (isInTransaction) {
          const message = 'CREATE TABLE would commit the transaction that is open';
          throw clientFailure(NAME, message, 'Create the table before the transaction begins.');
        }
        const statement = ifNotExists ? sql.replace('CREATE TABLE', '$& IF NOT EXISTS') : sql;
        await execute(connection, statement).catch((error: unknown) => {
          if (isDefiniteFailure(error)) throw error;
          throw new UnknownOutcome(`the creation of ${name}`, (error as Error).cause);
        });
      }
      if (ifNotExists) bindTable(MYSQL_TYPES, name, await columnsOfTable(catalog, table), core);
    });
  });
}
