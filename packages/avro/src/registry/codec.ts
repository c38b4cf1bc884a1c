import { bytesOf, coreOf, type Encoder } from '#encoder';
import { SchemaError } from '#errors';
import { parseAvroSchema } from '#formats';
import { checkOptions } from '#schema';
import { bindAvro, type AvroBinding } from '../bind.js';
import { avroSchema } from '../codec.js';
import { RegistryClient, type Registered, type RegistryFetch } from './client.js';
import { prefixOf, prefixSize, schemaIdOf, type SchemaId } from './framing.js';
import { ReferenceResolver, avroTypeOf } from './schemas.js';
import { SharedResults } from './shared-results.js';

export interface RegistryCodecOptions {
  /** It may hold a user and a password. */
  readonly url: string | URL;
  /** `encode` needs it. For a Kafka topic's values, it is `<topic>-value` by convention. */
  readonly subject?: string | undefined;
  /** Sends each request, and may add headers or a proxy to it. */
  readonly fetch?: RegistryFetch | undefined;
  /** Whether `encode` registers the type's own schema. If not, it writes one that the subject has. */
  readonly register?: boolean | undefined;
}

/** Avro messages that start with their schema's id. Its functions may be passed around on their own. */
export interface RegistryCodec<T> {
  readonly encode: (value: T) => Promise<Uint8Array>;
  readonly decode: (bytes: Uint8Array) => Promise<T>;
}

/** It sends no request before its first message. */
export function registryCodec<T>(
  encoder: Encoder<T>,
  options: RegistryCodecOptions,
): RegistryCodec<T> {
  coreOf(encoder);
  checkOptions(options, { url: 'any', subject: 'string', fetch: 'function', register: 'boolean' });
  const { url, subject, fetch, register = false } = options;
  if (subject === '' || (register && subject === undefined))
    throw new TypeError('register needs a subject, and that cannot be empty');
  const client = new RegistryClient(url, fetch);
  const resolver = new ReferenceResolver(client);
  const readers = new SharedResults<SchemaId, AvroBinding<T>>();
  const writers = new SharedResults<string, (value: T) => Uint8Array>();

  /** A schema never changes, so one that does not fit is not asked for again. */
  async function bind(entry: Registered): Promise<AvroBinding<T>> {
    const resolved = await resolver.resolve(entry);
    try {
      return bindAvro(encoder, avroTypeOf(resolved));
    } catch (error) {
      if (!(error instanceof SchemaError)) throw error;
      return {
        encode() {
          throw new SchemaError(
            'a type can write only a schema that it can also read',
            error.issues,
            {
              remedies: ['Make the type mirror the schema, or set register: true.'],
            },
          );
        },
        decode() {
          throw error;
        },
      };
    }
  }

  async function writerFor(name: string): Promise<(value: T) => Uint8Array> {
    if (register) {
      const schema = avroSchema(encoder);
      const { encode } = bindAvro(encoder, parseAvroSchema(schema));
      const prefix = prefixOf(await client.register(name, schema));
      return (value) => encode(value, prefix);
    }
    const version = await client.closest(name, ownSchema(encoder));
    const { encode } = await bind(version);
    const prefix = prefixOf(version.id);
    return (value) => {
      try {
        return encode(value, prefix);
      } catch (error) {
        if (!(error instanceof SchemaError)) throw error;
        // The subject may yet get a version that fits.
        writers.forget(name);
        throw inSchema(version.id, error);
      }
    };
  }

  return Object.freeze({
    async encode(value: T) {
      if (subject === undefined) throw new TypeError('encode needs the option subject');
      const known = writers.known(subject);
      if (known) return known(value);
      // The caller may change its value while this waits.
      const copy = encoder.fromRow(encoder.toRow(value));
      return (await writers.get(subject, () => writerFor(subject)))(copy);
    },
    async decode(bytes: Uint8Array) {
      const id = schemaIdOf(bytes);
      const known = readers.known(id);
      const own = known ? bytes : bytesOf(bytes).slice();
      const reader =
        known ?? (await readers.get(id, async () => bind(await client.schema(id, subject))));
      try {
        return reader.decode(own, prefixSize(id));
      } catch (error) {
        throw error instanceof SchemaError ? inSchema(id, error) : error;
      }
    },
  });
}

/** A type without one may still write someone else's. */
function ownSchema<T>(encoder: Encoder<T>): object | undefined {
  try {
    return avroSchema(encoder);
  } catch (error) {
    if (error instanceof SchemaError) return undefined;
    throw error;
  }
}

function inSchema(id: SchemaId, { message, issues }: SchemaError): SchemaError {
  const [summary, ...rest] = message.split('\n');
  const remedies = rest.filter((line) => !line.startsWith(' '));
  return new SchemaError(`schema ${id} of the registry: ${summary}`, issues, { remedies });
}
