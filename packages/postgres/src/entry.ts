export type { CreateTableOptions, TableName, UpsertOptions } from '#sql';
export type { PgClient } from './connection.js';
export { createTable } from './create-table.js';
export { insert } from './load/insert.js';
export { upsert } from './load/upsert.js';
export { query, queryBatches, type QueryOptions } from './query.js';
