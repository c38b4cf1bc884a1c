export { columnsOfTable, columnsWithDefaults, hasTable, typesOf, type PgType } from './catalog.js';
export { fillerOf } from './columns.js';
export { queryError, run, type PgField, type Result } from './connection.js';
export { fetchText } from './cursor.js';
export { bindResult, decode } from './decode.js';
export * from './entry.js';
export { destinations, parameterRows } from './insert.js';
export { createTableSql, quoteIdentifier, quoteTable } from './table.js';
export { inTransaction, uniqueName } from './transaction.js';
