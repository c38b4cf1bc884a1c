export type { TableName } from '#sql';
export type { PgClient } from './connection.js';
export { insert } from './insert.js';
export { query, queryBatches, type QueryOptions } from './query.js';
export { createTable } from './table.js';
