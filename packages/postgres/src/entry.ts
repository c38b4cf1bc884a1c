export { insert } from './insert.js';
export { query, queryBatches } from './query.js';
export { createTable } from './table.js';
