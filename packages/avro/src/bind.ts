import { coreOf, type Encoder, type RowFormat } from '#encoder';
import { rowLayoutOf, type AvroType } from '#formats';
import { messageReader } from './read/message.js';
import { CAREFUL_READERS, READERS } from './read/containers.js';
import { SCALAR_READERS, sourceTypeOf } from './read/scalars.js';
import { WRITERS } from './write/containers.js';
import { messageWriter } from './write/message.js';
import { placed, type Place } from './write/place.js';
import { SCALAR_WRITERS } from './write/scalars.js';

/** A type, fitted to the schema of some messages. */
export interface AvroBinding<T> {
  /** Throws a `SchemaError` if the type can only read the schema. The message follows `prefix`. */
  readonly encode: (value: T, prefix?: Uint8Array) => Uint8Array;
  /** The message lies from `offset` to the end. */
  readonly decode: (bytes: Uint8Array, offset?: number) => T;
}

const SCALARS = Object.fromEntries(
  Object.entries(SCALAR_WRITERS).map(([kind, packer]) => [
    kind,
    { packer, unpacker: SCALAR_READERS[kind as keyof typeof SCALAR_READERS] },
  ]),
) as Pick<RowFormat, keyof typeof SCALAR_WRITERS>;

/** Throws a `SchemaError` if the type cannot read the schema. */
export function bindAvro<T>(encoder: Encoder<T>, schema: AvroType): AvroBinding<T> {
  const own = coreOf(encoder);
  const layout = rowLayoutOf(schema, own.target);
  const [reader, writer] = [messageReader(layout.avro), messageWriter()];
  const base = { ...SCALARS, ...WRITERS, packRow: writer.packRow };
  const format: RowFormat = {
    ...base,
    ...READERS,
    unpackRow: reader.unpackRow,
    careful: { ...base, ...CAREFUL_READERS, unpackRow: reader.unpackCarefully },
  };

  const bound = own.with(own.refinement, format).bind(sourceTypeOf(layout));
  const root: Place = {
    layout,
    match: bound.match.root,
    target: own.target,
    path: [],
    isRoot: true,
    binding: { typeName: own.name, issues: [] },
  };
  const core = own.with(own.refinement, format, placed(own.schema, root));
  return {
    encode(value, prefix) {
      writer.prefix = prefix;
      return core.toBytes(value);
    },
    decode(bytes, offset = 0) {
      return bound.fromBytes(offset === 0 ? bytes : bytes.subarray(offset));
    },
  };
}
