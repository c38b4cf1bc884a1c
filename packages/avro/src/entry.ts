export type { AvroSchemaOptions } from '#formats';
export { avroCodec, avroSchema, type AvroCodec, type AvroCodecOptions } from './codec.js';
export { registryCodec, type RegistryCodec, type RegistryCodecOptions } from './registry/codec.js';
