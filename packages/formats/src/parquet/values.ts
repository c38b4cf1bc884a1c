import type { Column } from '#encoder';
import { bytesColumn, spansOf } from '../column-ops.js';
import { deltaBinaryUnpack, readVarInt, type Encoding, type SchemaElement } from '../hyparquet.js';
import { badParquet } from './errors.js';
import { decodeHybrid, unpackBits } from './hybrid.js';

const WIDTHS: Partial<Record<string, number>> = {
  INT32: 4,
  FLOAT: 4,
  INT64: 8,
  DOUBLE: 8,
  INT96: 12,
};

/** How many bytes each value takes in the PLAIN encoding, if all take the same whole number. */
export function plainWidth({ type, type_length: length = -1 }: SchemaElement): number | undefined {
  return type === 'FIXED_LEN_BYTE_ARRAY' ? length : WIDTHS[type ?? ''];
}

/** The values of one page, in Parquet's physical type. A boolean is the number 0 or 1. */
export function decodeValues(
  bytes: Uint8Array,
  count: number,
  encoding: Encoding,
  element: SchemaElement,
): Column {
  const { type } = element;
  const width = plainWidth(element);
  const isBytes = type === 'BYTE_ARRAY' || type === 'FIXED_LEN_BYTE_ARRAY';

  if (count === 0 || encoding === 'PLAIN') {
    if (type === 'BOOLEAN')
      return booleans(count, (values) =>
        unpackBits(covering(bytes, count / 8), 0, 1, values, 0, count),
      );
    return width === undefined
      ? prefixedBytes(bytes, count)
      : fixedWidth(bytes, count, width, type);
  }
  if (encoding === 'RLE' && type === 'BOOLEAN')
    return booleans(count, (values) => decodeHybrid(bytes.subarray(4), 1, values));
  if (encoding === 'BYTE_STREAM_SPLIT' && width !== undefined) {
    const joined = covering(bytes, count * width).map(
      (_, at) => bytes[(at % width) * count + Math.floor(at / width)],
    );
    return fixedWidth(joined, count, width, type);
  }
  if (encoding === 'DELTA_BINARY_PACKED' && (type === 'INT32' || type === 'INT64')) {
    const values = type === 'INT32' ? new Int32Array(count) : new BigInt64Array(count);
    deltas(bytes, values);
    return values instanceof Int32Array
      ? { layout: 'number', length: count, values }
      : { layout: 'long', length: count, values };
  }
  if (encoding === 'DELTA_LENGTH_BYTE_ARRAY' && isBytes)
    return { layout: 'bytes', length: count, ...deltaLengths(bytes, count) };
  if (encoding === 'DELTA_BYTE_ARRAY' && isBytes) return sharedPrefixes(bytes, count);
  throw badParquet(
    `it stores ${type ?? 'a column'} in the encoding ${encoding}, which rowsmith cannot read`,
  );
}

function covering(bytes: Uint8Array, size: number): Uint8Array {
  if (!(size >= 0 && size <= bytes.length)) throw new RangeError('its values end early');
  return bytes.subarray(0, Math.ceil(size));
}

function booleans(length: number, fill: (values: Int32Array) => void): Column {
  const values = new Int32Array(length);
  fill(values);
  return { layout: 'number', length, values };
}

function fixedWidth(
  bytes: Uint8Array,
  length: number,
  width: number,
  type: SchemaElement['type'],
): Column {
  const data = covering(bytes, length * width);
  // A copy, since a typed array must be aligned.
  const aligned = (): ArrayBuffer => new Uint8Array(data).buffer;
  switch (type) {
    case 'INT32':
      return { layout: 'number', length, values: new Int32Array(aligned()) };
    case 'FLOAT':
      return { layout: 'number', length, values: new Float32Array(aligned()) };
    case 'DOUBLE':
      return { layout: 'number', length, values: new Float64Array(aligned()) };
    case 'INT64':
      return { layout: 'long', length, values: new BigInt64Array(aligned()) };
    case 'BOOLEAN':
    case 'INT96':
    case 'BYTE_ARRAY':
    case 'FIXED_LEN_BYTE_ARRAY':
    case undefined: {
      const offsets = new Int32Array(length + 1).map((_, at) => at * width);
      return bytesColumn(data, offsets);
    }
  }
}

function prefixedBytes(data: Uint8Array, length: number): Column {
  covering(data, 4 * length);
  const [starts, ends] = [new Int32Array(length), new Int32Array(length)];
  for (let index = 0, at = 0; index < length; index++) {
    const size = data[at] | (data[at + 1] << 8) | (data[at + 2] << 16) | (data[at + 3] << 24);
    if (size < 0 || at + 4 + size > data.length) throw new RangeError('its values end early');
    starts[index] = at + 4;
    ends[index] = at += 4 + size;
  }
  return { layout: 'bytes', length, data, starts, ends };
}

/** Fills `output`, and gives the bytes that follow. */
function deltas(bytes: Uint8Array, output: Int32Array | BigInt64Array): Uint8Array {
  // hyparquet reads whole words, and so a little past the end.
  const padded = new Uint8Array(bytes.length + 8);
  padded.set(bytes);
  const reader = { view: new DataView(padded.buffer), offset: 0 };
  const [blockSize, miniblocks, count] = [0, 1, 2].map(() => readVarInt(reader));
  if (
    !(miniblocks > 0 && blockSize >= 8 * miniblocks && miniblocks <= 2 ** 16) ||
    count !== output.length
  ) {
    throw new RangeError('its deltas have a wrong header');
  }
  reader.offset = 0;
  deltaBinaryUnpack(reader, count, output);
  return bytes.subarray(reader.offset);
}

function deltaLengths(
  bytes: Uint8Array,
  count: number,
): { data: Uint8Array; starts: Int32Array; ends: Int32Array } {
  const sizes = new Int32Array(count);
  const data = deltas(bytes, sizes);
  return { data, ...spansOf(offsetsOf(sizes, data.length)) };
}

function offsetsOf(sizes: Int32Array, most: number): Int32Array {
  const offsets = new Int32Array(sizes.length + 1);
  sizes.forEach((size, at) => {
    if (size < 0 || offsets[at] + size > most) throw new RangeError('its values end early');
    offsets[at + 1] = offsets[at] + size;
  });
  return offsets;
}

function sharedPrefixes(bytes: Uint8Array, length: number): Column {
  const shared = new Int32Array(length);
  const suffixes = deltaLengths(deltas(bytes, shared), length);
  let previous = 0;
  const sizes = shared.map((prefix, at) => {
    if (prefix < 0 || prefix > previous) throw new RangeError('a prefix is longer than its value');
    return (previous = prefix + suffixes.ends[at] - suffixes.starts[at]);
  });
  const total = sizes.reduce((sum, size) => sum + size, 0);
  if (total >= 2 ** 31) throw badParquet('a page holds over 2 GiB; write smaller pages', 'limit');
  const offsets = offsetsOf(sizes, total);
  const data = new Uint8Array(offsets[length]);
  shared.forEach((prefix, at) => {
    if (prefix > 0) data.copyWithin(offsets[at], offsets[at - 1], offsets[at - 1] + prefix);
    data.set(suffixes.data.subarray(suffixes.starts[at], suffixes.ends[at]), offsets[at] + prefix);
  });
  return bytesColumn(data, offsets);
}
