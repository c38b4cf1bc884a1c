export { createGlobalView, createTempView, dropGlobalView, dropTempView } from './commands.js';
export { dropSnapshot, listStreams, sqlCommand, takeSnapshot, write } from './commands.js';
export type { SaveMode, WriteTarget } from './commands.js';
export { SparkError, hasErrorClass, hasFailed } from './errors.js';
export type { Argument } from './literals.js';
export { pipeThroughNode, trackInNode, type PipeOptions } from './node-pipe.js';
export type { CommandMessage, Relation } from './messages.js';
export {
  first,
  inPartitions,
  last,
  readSource,
  select,
  where,
  sql,
  type ReadTarget,
} from './relations.js';
export { observed, readStream, shuffledIntoOne, unionAll } from './relations.js';
export { StreamingQuery, type QueryProgress, type StreamWriter } from './streaming.js';
export { SparkSession, type SessionOptions } from './session.js';
