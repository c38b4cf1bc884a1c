export { createTempView, dropTempView, sqlCommand, write } from './commands.js';
export type { SaveMode, WriteOptions } from './commands.js';
export { SparkError } from './errors.js';
export type { Argument } from './literals.js';
export { pipeThroughNode, type PipeOptions } from './node-pipe.js';
export type { Command, Relation } from './plan-messages.js';
export { first, inOnePartition, readSource, select, sql, type Source } from './relations.js';
export { SparkSession, type SessionOptions } from './session.js';
