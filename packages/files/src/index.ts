export { encoded, outputOf, sinkOf, type SinkOptions } from './encode.js';
export * from './entry.js';
export { inferSchema, nullable, withoutMarks } from './infer.js';
export type { InputOptions } from './input.js';
export { CORRUPT_RECORD } from './modes.js';
export { checkReadOptions, checkWriteOptions } from './options.js';
export { partsOf, type Part } from './parts.js';
export { readParts } from './read.js';
export { writeBatches } from './write.js';
