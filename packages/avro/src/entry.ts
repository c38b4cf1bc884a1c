export type { AvroSchemaOptions } from '#formats';
export { avroCodec, avroSchema, type AvroCodec, type AvroCodecOptions } from './codec.js';
