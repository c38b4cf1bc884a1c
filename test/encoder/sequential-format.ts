// A second RowFormat, with what sets Avro apart from UnsafeRow: values follow one another without
// offsets, a nullable one starts with a marker, and a schema may call a STRING an enum (`symbols`)
// or a STRUCT a union of records (`branches`: the field of each symbol of the first field).
import { collect, decodeUtf8, fault, type RowFormat } from '#encoder';
import { makeEntries } from '../../packages/encoder/src/containers/entries.js';

let written: number[] = [];
let source: Uint8Array = new Uint8Array();
let cursor = 0;
/** For each open struct, where its fields start, as far as that is known. */
let structs: number[][] = [];

const put = (view) => {
  for (const byte of new Uint8Array(view.buffer, view.byteOffset, view.byteLength))
    written.push(byte);
  return undefined;
};
const putCount = (count) => put(Uint32Array.of(count));
const putSized = (bytes) => (putCount(bytes.length), put(bytes));

function take(size) {
  if (cursor + size > source.length) throw fault('truncated', `${size} more bytes are needed`);
  return new Uint8Array(source.subarray(cursor, (cursor += size)));
}
const takeOne = (Type) => new Type(take(Type.BYTES_PER_ELEMENT).buffer)[0];
const takeSized = () => take(takeOne(Uint32Array));

const SIZES = { boolean: 1, byte: 1, short: 2, integer: 4, float: 4, date: 4, decimal: 16 };

function skip(type, isNullable = false) {
  if (isNullable && takeOne(Uint8Array) === 0) return;
  if (type.branches) {
    const field = type.fields[type.branches[takeOne(Uint8Array)]];
    if (field) skip(field.type);
  } else if (type.kind === 'struct') {
    for (const field of type.fields) skip(field.type, field.nullable);
  } else if (type.kind === 'array' || type.kind === 'map') {
    for (let count = takeOne(Uint32Array); count > 0; count--) {
      if (type.kind === 'map') skip(type.keyType);
      skip(type.elementType ?? type.valueType, type.containsNull ?? type.valueContainsNull);
    }
  } else if (type.symbols) take(1);
  else if (type.kind === 'string' || type.kind === 'binary') takeSized();
  else take(SIZES[type.kind] ?? 8);
}

function cellPacker(format, converter, type, isNullable) {
  const pack = converter.packer(format, type);
  return (value) => {
    const marker = isNullable ? written.push(1) - 1 : -1;
    if (pack(value, 0) === null && isNullable) written[marker] = 0;
  };
}

/** It ends past the value even after a fault, so that the next one can be read. */
function cellReader(format, decoder, type, isNullable) {
  const unpack =
    type.kind === 'void' ? () => decoder.fromRow(null) : decoder.unpacker(format, type);
  return () => {
    const start = cursor;
    try {
      return isNullable && takeOne(Uint8Array) === 0 ? decoder.fromRow(null) : unpack(0, 0);
    } catch (thrown) {
      cursor = start;
      skip(type, isNullable);
      throw thrown;
    }
  };
}

const fixed = (Type) => ({
  packer: (check) => (value) => put(Type.of(check(value))),
  unpacker:
    (convert = (stored) => stored) =>
    () =>
      convert(takeOne(Type)),
});

function unionUnpacker(format, { fields, branches }, walk) {
  const read = walk((decoder, index) => {
    const readCell = cellReader(format, decoder, fields[index].type, false);
    return {
      read: (start) =>
        index === 0 || index === branches[source[start]] ? readCell() : decoder.fromRow(null),
    };
  });
  return () => read(cursor);
}

export const sequentialFormat: RowFormat = {
  packRow(pack, value) {
    const outer = written;
    written = [];
    try {
      pack(value, 0);
      return Uint8Array.from(written);
    } finally {
      written = outer;
    }
  },
  unpackRow(unpack, bytes) {
    const outer = [source, cursor, structs] as const;
    [source, cursor, structs] = [bytes, 0, []];
    try {
      return unpack(0, 0);
    } finally {
      [source, cursor, structs] = outer;
    }
  },

  boolean: { ...fixed(Uint8Array), unpacker: () => () => takeOne(Uint8Array) === 1 },
  byte: fixed(Int8Array),
  short: fixed(Int16Array),
  integer: fixed(Int32Array),
  long: fixed(BigInt64Array),
  float: fixed(Float32Array),
  double: fixed(Float64Array),
  date: fixed(Int32Array),
  binary: { packer: (check) => (value) => putSized(check(value)), unpacker: () => takeSized },
  string: {
    packer: (faultOf, type) => (value) => {
      if (typeof value !== 'string' || !value.isWellFormed()) throw faultOf(value);
      const symbols = type['symbols'];
      return symbols ? put(Uint8Array.of(symbols.indexOf(value))) : putSized(Buffer.from(value));
    },
    unpacker: (check, type) => () =>
      check(type['symbols']?.[takeOne(Uint8Array)] ?? decodeUtf8(takeSized())),
  },
  decimal: {
    packer: (check) => (value) => put(BigInt64Array.of(check(value), check(value) >> 64n)),
    unpacker: (convert) => () => convert(takeOne(BigUint64Array) | (takeOne(BigInt64Array) << 64n)),
  },
  halves: {
    packer: (store) => (value) => {
      const halves = new Int32Array(2);
      store(value, halves, 0);
      return put(halves);
    },
    unpacker: (load) => () => load(new Int32Array(take(8).buffer), 0, 1000),
  },

  structPacker(type, walk) {
    const write = walk((converter, index) => {
      const field = type.fields[index];
      return {
        write: cellPacker(this, converter, field.type, field.nullable && !type['branches']),
      };
    });
    return (value) => void write(value);
  },
  structUnpacker(type, walk) {
    if ('branches' in type) return unionUnpacker(this, type as never, walk);
    const { fields } = type;
    const seek = (starts, index) => {
      for (let known = starts.length - 1; known < index; known++) {
        cursor = starts[known];
        skip(fields[known].type, fields[known].nullable);
        starts.push(cursor);
      }
      cursor = starts[index];
    };
    const wanted: number[] = [];
    const read = walk((decoder, index) => {
      wanted.push(index);
      const readCell = cellReader(this, decoder, fields[index].type, fields[index].nullable);
      return {
        read(depth) {
          const starts = structs[depth];
          seek(starts, index);
          const value = readCell();
          // So fields that are read in order take one pass.
          if (readsEachOnce && starts.length === index + 1) starts.push(cursor);
          return value;
        },
      };
    });
    const readsEachOnce = new Set(wanted).size === wanted.length;
    return () => {
      const starts = [cursor];
      try {
        const value = read(structs.push(starts) - 1);
        seek(starts, fields.length);
        return value;
      } finally {
        structs.pop();
      }
    };
  },

  arrayPacker(type, item) {
    const pack = cellPacker(this, item, type.elementType, type.containsNull);
    return (items) => {
      putCount(items.length);
      for (const one of items) pack(one);
      return undefined;
    };
  },
  arrayUnpacker(type, item) {
    const read = cellReader(this, item, type.elementType, type.containsNull);
    return () => collect(takeOne(Uint32Array), read);
  },

  mapPacker(type, key, value) {
    const packKey = cellPacker(this, key, type.keyType, false);
    const packValue = cellPacker(this, value, type.valueType, type.valueContainsNull);
    return (entries) => {
      putCount(entries.length);
      for (const entry of entries) {
        packKey(entry[0]);
        packValue(entry[1]);
      }
      return undefined;
    };
  },
  mapUnpacker(type, key, value, build) {
    const readKey = cellReader(this, key, type.keyType, false);
    const readValue = cellReader(this, value, type.valueType, type.valueContainsNull);
    const readKeyOrSkip = () => {
      try {
        return readKey();
      } catch (thrown) {
        skip(type.valueType, type.valueContainsNull);
        throw thrown;
      }
    };
    return () => build(makeEntries(takeOne(Uint32Array), readKeyOrSkip, readValue));
  },
};
