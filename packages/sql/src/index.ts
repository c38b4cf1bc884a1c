export { clientFailure, committing, withLease } from './client.js';
export type {
  Connections,
  Lease,
  QueryOptions,
  Transaction,
  TransactionOptions,
} from './client.js';
export { ConnectionLock } from './connection-lock.js';
export type * from './connector.js';
export { checkKeys, noUniqueIndex, primaryKeyOf, upsertPlanOf } from './load/keys.js';
export type { CreateTableOptions, UpsertOptions, UpsertPlan } from './load/keys.js';
export { checkNotStreaming, load } from './load/load.js';
export * from './load/rows.js';
export { joinSql, widensExactly } from './pushdown.js';
export * from './staging.js';
export * from './table.js';
export { isJdbcUrl, secretsOf, splitUrl } from './url.js';
export { bindResult, decodeRows } from './values/decode.js';
export * from './values/decoders.js';
export { bindTable, encodeRows } from './values/encode.js';
export { documentWriter, respellNumbers } from './values/json-text.js';
export * from './values/parameters.js';
export * from './values/rounding.js';
