export type { CreateTableOptions, QueryOptions, TableName, UpsertOptions } from '#sql';
export type { PgClient } from './connection.js';
export { createTable } from './create-table.js';
export { insert } from './load/insert.js';
export { upsert } from './load/upsert.js';
export { query, queryBatches } from './query.js';
