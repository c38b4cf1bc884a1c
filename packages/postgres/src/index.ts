export * from './entry.js';
export { createTableSql } from './table.js';
