export { connect, type ConnectOptions } from './connect.js';
export type { Database, SourceOptions } from './database.js';
export { count } from './dataset.js';
export type { Dataset, Grouped, KeyedDataset, SinkOptions } from './dataset.js';
export type { Columns, Expr } from './expression/types.js';
export type { JoinType } from './frame/join.js';
export type { ActionOptions } from './session.js';
export type { TableName } from './tables.js';
