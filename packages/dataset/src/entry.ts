export { connect, type ConnectOptions } from './connect.js';
export type { Database, SourceOptions } from './database.js';
export { count } from './dataset.js';
export type { Dataset, Grouped, KeyedDataset, SinkOptions } from './dataset.js';
export type { Columns, Expr } from './expression/types.js';
export type { JoinType } from './frame/join.js';
export type { ActionOptions } from './session.js';
export type { GroupState } from './stream/group-state.js';
export type { StreamJob } from './stream/job.js';
export type {
  ConsoleSinkOptions,
  StreamSinkOptions,
  StreamSourceOptions,
} from './stream/options.js';
export type { StreamProgress } from './stream/pipeline.js';
export type { StateOptions } from './stream/stateful.js';
export type { KeyedStream, Stream } from './stream/stream.js';
export type { TableName } from './tables.js';
