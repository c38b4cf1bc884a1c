export { count, denseRank, lit, rank, rowNumber, when } from '#dataset';
export type { ActionOptions, Columns, Dataset, Expr, Grouped, JoinType } from '#dataset';
export type { KeyedDataset, SinkOptions, StepOptions, TableName } from '#dataset';
export type { ConsoleSinkOptions, GroupState, KeyedStream, StateOptions, Stream } from '#stream';
export type { StreamJob, StreamProgress, StreamSinkOptions, StreamSourceOptions } from '#stream';
export type { DatabaseSinkOptions, FunctionSinkOptions, KafkaSinkOptions } from '#stream';
export type { KafkaSourceOptions, SocketSourceOptions } from '#stream';
export { connect, type ConnectOptions } from './connect.js';
export type { Database, SourceOptions } from './database.js';
