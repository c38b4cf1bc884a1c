export type { Warning } from '#errors';
export { readSchema } from './infer.js';
export type { MalformedRow, ReadOptions, WriteOptions } from './options.js';
export type { DataSource } from './parts.js';
export { readBatches, readRows } from './read.js';
export { writeRows } from './write.js';
