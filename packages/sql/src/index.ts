export { absenceOf } from './absent.js';
export type { ColumnDecoder, DriverAccess, JdbcAccess, JdbcSession, Operand } from './connector.js';
export type { Predicate, SqlColumn, SqlConnector, SqlText, StagedLoad } from './connector.js';
export type { TableWrite, TextRows, TypeMapping } from './connector.js';
export { bindResult, decodeRows } from './decode.js';
export { bindTable, encodeRows } from './encode.js';
export { joinSql, widensExactly } from './pushdown.js';
export { IF_EXISTS, externalTable, noTable, tableExists, uniqueName } from './table.js';
export type { ExternalTable, IfExists, TableName, TableOptions } from './table.js';
