// Each kind has closures of its own for the schema that it would choose, so that every call in them
// sees one type. The schema's type is one that the encoder's can read, so it is never the wider.
import { expected, fault, type Pack, type RowFormat, type Scalars } from '#encoder';
import { timeUnitOf, type AtomLayout } from '#formats';
import { formatType, type DataType } from '#schema';
import { output } from './message.js';
import { microsWriter, numberWriter, unscaledWriter } from './numbers.js';
import { placeOf, report } from './place.js';

const longs = new BigInt64Array(1);
const halves = new Int32Array(longs.buffer);

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

function atomAt(type: DataType): AtomLayout {
  return placeOf(type).layout as AtomLayout;
}

function isSameKind(type: DataType): boolean {
  return atomAt(type).type.kind === type.kind;
}

function converting<T>(check: (value: unknown) => T, write: (stored: T) => void): Pack {
  return (value) => {
    write(check(value));
  };
}

function intPacker(check: (value: unknown) => number, type: DataType): Pack {
  if (!isSameKind(type)) return converting(check, numberWriter(atomAt(type)));
  return (value) => output.int(check(value));
}

export const SCALAR_WRITERS: { readonly [K in keyof Scalars]: RowFormat[K]['packer'] } = {
  boolean: (check) => (value) => output.byte(check(value) ? 1 : 0),
  byte: intPacker,
  short: intPacker,
  integer: intPacker,
  date: intPacker,
  long(check, type) {
    if (!isSameKind(type)) return converting(check, unscaledWriter(atomAt(type), 0));
    return (value) => output.long(check(value));
  },
  float(check, type) {
    if (!isSameKind(type)) return converting(check, numberWriter(atomAt(type)));
    return (value) => output.float(check(value));
  },
  double(check, type) {
    if (!isSameKind(type)) return converting(check, numberWriter(atomAt(type)));
    return (value) => output.double(check(value));
  },
  decimal: (check, type) =>
    converting(check, unscaledWriter(atomAt(type), type.kind === 'decimal' ? type.scale : 0)),
  halves(store, type) {
    const layout = atomAt(type);
    if (type.kind === 'long' ? isSameKind(type) : timeUnitOf(layout.avro) === 'us') {
      return (value) => {
        store(value, halves, 0);
        output.halves(halves[0], halves[1]);
      };
    }
    const write = type.kind === 'long' ? unscaledWriter(layout, 0) : microsWriter(layout);
    return converting((value) => (store(value, halves, 0), longs[0]), write);
  },
  binary(check, type) {
    const { avro } = atomAt(type);
    if (avro.kind !== 'fixed') return (value) => output.sized(check(value));
    return converting(check, (bytes) => {
      if (bytes.length !== avro.size)
        throw fault('invalid_value', `${avro.name} has ${avro.size} bytes, not ${bytes.length}`);
      output.raw(bytes);
    });
  },
  string(faultOf, type) {
    const { avro, type: stored } = atomAt(type);
    if (avro.kind === 'enum') return enumPacker(avro.symbols, faultOf);
    if (avro.kind === 'fixed' && stored.kind === 'string') return packUuid;
    if (avro.kind === 'string' && avro.attributes.logicalType === 'uuid') return packUuidText;
    if (avro.kind !== 'string' && !(avro.kind === 'bytes' && stored.kind === 'binary')) {
      const what = avro.kind === 'fixed' ? avro.name : formatType(stored);
      report(placeOf(type), 'type_mismatch', `STRING cannot be written as ${what}`);
    }
    return (value) => {
      if (typeof value !== 'string' || !output.string(value)) throw faultOf(value);
    };
  },
};

function enumPacker(
  symbols: readonly string[],
  faultOf: Parameters<Scalars['string']['packer']>[0],
): Pack {
  const indexes = new Map<unknown, number>(symbols.map((symbol, index) => [symbol, index]));
  return (value) => {
    const index = indexes.get(value);
    if (index !== undefined) return output.int(index);
    if (typeof value !== 'string') throw faultOf(value);
    throw expected("a symbol of the schema's enum", value, 'not_a_member');
  };
}

/** Other libraries parse the text, and would fail on the message. */
function packUuidText(value: unknown): undefined {
  if (typeof value !== 'string' || !UUID.test(value.toLowerCase()))
    throw expected('a UUID', value, 'invalid_value');
  output.string(value);
}

/** Capitals would not be read back. */
function packUuid(value: unknown): undefined {
  if (typeof value !== 'string' || !UUID.test(value))
    throw expected('a UUID in lower case', value, 'invalid_value');
  for (const pair of value.match(/\w\w/g) ?? []) output.byte(parseInt(pair, 16));
}
