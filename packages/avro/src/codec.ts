import { coreOf, type Encoder } from '#encoder';
import { avroSchemaOf, parseAvroSchema, type AvroSchemaOptions } from '#formats';
import { bindAvro } from './bind.js';

export interface AvroCodecOptions {
  /** The schema of the messages, as parsed JSON. By default it is `avroSchema(encoder)`. */
  readonly schema?: object | string | undefined;
}

/** Single Avro messages, with no header. Its functions may be passed around on their own. */
export interface AvroCodec<T> {
  /** The schema of the messages. */
  readonly schema: object;
  readonly encode: (value: T) => Uint8Array;
  readonly decode: (bytes: Uint8Array) => T;
}

/** The Avro schema of a type, as a JSON value. */
export function avroSchema<T>(encoder: Encoder<T>, options: AvroSchemaOptions = {}): object {
  const core = coreOf(encoder);
  const { name, namespace } = options;
  return avroSchemaOf(core, { name, namespace, unions: 'all' });
}

/** Throws a `SchemaError` if the type cannot read the schema. `encode` does if it cannot write it. */
export function avroCodec<T>(encoder: Encoder<T>, options: AvroCodecOptions = {}): AvroCodec<T> {
  const { schema = avroSchema(encoder) } = options;
  const { encode, decode } = bindAvro(encoder, parseAvroSchema(schema));
  return Object.freeze({
    schema: typeof schema === 'string' ? { type: schema } : schema,
    // `map` passes an index too.
    encode: (value: T) => encode(value),
    decode: (bytes: Uint8Array) => decode(bytes),
  });
}
