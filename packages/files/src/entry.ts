export type { Warning } from '#errors';
export { readSchema } from './read/infer.js';
export type { MalformedRow, ReadOptions, WriteOptions } from './options.js';
export type { DataSource } from './read/parts.js';
export { readBatches, readRows } from './read/read.js';
export { writeRows } from './write/write.js';
