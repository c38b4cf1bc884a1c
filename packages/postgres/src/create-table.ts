import { coreOf, type Encoder, type Uninferred } from '#encoder';
import { bindTable, primaryKeyOf, type CreateTableOptions, type TableName } from '#sql';
import { columnsOfTable } from './catalog.js';
import { withLock } from './connection-lock.js';
import { run, withConnection, type PgClient } from './connection.js';
import { createTableSql, quoteTable } from './table.js';
import { inTransaction } from './transaction.js';
import { PG_TYPES } from './types.js';

/** Two sessions that both find no table would both create it. */
const TAKE_TURNS = 'SELECT pg_catalog.pg_advisory_xact_lock(pg_catalog.hashtextextended($1, 0))';

/** Creates a table for the type. Without `ifNotExists`, it is a `QueryError` if there is one already. */
export async function createTable<T>(
  client: PgClient,
  table: TableName,
  encoder: Encoder<T>,
  options: CreateTableOptions<Uninferred<T>> = {},
): Promise<void> {
  const core = coreOf(encoder);
  const primaryKey = primaryKeyOf(core, options as CreateTableOptions<T>);
  const { ifNotExists = false } = options;
  const [name, sql] = [quoteTable(table), createTableSql(table, core.target, primaryKey)];
  const create = async (one: PgClient): Promise<unknown> => {
    if (!ifNotExists) return run(one, sql);
    await run(one, TAKE_TURNS, [`rowsmith ${[table].flat().at(-1) ?? ''}`]);
    await run(one, sql.replace('CREATE TABLE', '$& IF NOT EXISTS'));
    return bindTable(PG_TYPES, name, await columnsOfTable(one, name), core);
  };
  await withConnection(client, (one) =>
    withLock(one, () => inTransaction(one, () => create(one), { what: `the creation of ${name}` })),
  );
}
