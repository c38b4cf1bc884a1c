// What the layer of Avro messages shares with the file format.
export { atomTypeOf, timeUnitOf } from './atom-types.js';
export { MAX_UNBACKED_ITEMS, avroInput } from './input.js';
export { isNullableLayout, rowLayoutOf, structTypeOfAvro, unreadBranchMessage } from './layout.js';
export type * from './layout.js';
export { AvroOutput } from './output.js';
export { parseAvroSchema } from './parse-schema.js';
export { skipAvro } from './skip.js';
export { avroNameOf, withoutNamespace } from './types.js';
export type * from './types.js';
export { avroSchemaOf, type AvroSchemaOptions } from './write-schema.js';
