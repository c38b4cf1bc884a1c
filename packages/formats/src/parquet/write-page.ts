import { bitAt, bytesOf, type Column, type ColumnOf } from '#encoder';
import { bitmapOf, concatBytes } from '../column-ops.js';
import { ByteWriter, writeRleBitPackedHybrid, type SchemaElement } from '../hyparquet.js';
import { bitWidth } from './page.js';
import type { Entries } from './shred.js';

/** The body of a version 1 data page: the levels, then the values in the PLAIN encoding. */
export function pageBody(
  column: Column,
  { slots, defs, reps, maxDef, maxRep }: Entries,
  element: SchemaElement,
): Uint8Array {
  const present = slots.includes(-1) ? presentSlots(slots) : slots;
  return concatBytes([
    ...levels(reps, maxRep),
    ...levels(defs, maxDef),
    plainValues(column, present, element),
  ]);
}

function presentSlots(slots: Int32Array): Int32Array {
  const present = new Int32Array(slots.length);
  let count = 0;
  for (let at = 0; at < slots.length; at++) if (slots[at] >= 0) present[count++] = slots[at];
  return present.subarray(0, count);
}

function levels(values: Uint8Array, most: number): Uint8Array[] {
  if (most === 0) return [];
  const writer = new ByteWriter(values.length + 16);
  const size = writeRleBitPackedHybrid(writer, values, bitWidth(most));
  return [bytesOf(Int32Array.of(size)), writer.getBytes()];
}

function plainValues(column: Column, slots: Int32Array, { type }: SchemaElement): Uint8Array {
  switch (column.layout) {
    case 'bits':
      return bitmapOf(slots.length, (at) => bitAt(column.bits, slots[at]));
    case 'bytes':
      return prefixedBytes(column, slots);
    case 'number':
      if (column.values.BYTES_PER_ELEMENT < 4)
        return words(new Int32Array(column.values), 1, 1, slots);
      return words(
        column.values,
        column.values.BYTES_PER_ELEMENT / 4,
        column.values.BYTES_PER_ELEMENT / 4,
        slots,
      );
    case 'long':
    case 'timestamp':
      return words(column.values, 2, 2, slots);
    case 'decimal': {
      const bytes = words(column.values, 4, type === 'INT32' ? 1 : type === 'INT64' ? 2 : 4, slots);
      // Only here is Parquet big-endian.
      if (type === 'FIXED_LEN_BYTE_ARRAY')
        for (let at = 0; at < bytes.length; at += 16) bytes.subarray(at, at + 16).reverse();
      return bytes;
    }
    case 'null':
      return new Uint8Array(0);
    case 'list':
    case 'struct':
      throw new Error(`rowsmith bug: a Parquet leaf has the layout ${column.layout}`);
  }
}

/** The first `kept` of the `width` 32-bit words of each slot. */
function words(
  values: ArrayBufferView,
  width: number,
  kept: number,
  slots: Int32Array,
): Uint8Array {
  const from = new Int32Array(values.buffer, values.byteOffset, values.byteLength / 4);
  const to = new Int32Array(slots.length * kept);
  for (let at = 0; at < slots.length; at++) {
    for (let word = 0; word < kept; word++) to[at * kept + word] = from[slots[at] * width + word];
  }
  return bytesOf(to);
}

function prefixedBytes({ data, starts, ends }: ColumnOf<'bytes'>, slots: Int32Array): Uint8Array {
  const bytes = new Uint8Array(data.length + 4 * slots.length);
  let to = 0;
  for (let at = 0; at < slots.length; at++) {
    const start = starts[slots[at]];
    const size = ends[slots[at]] - start;
    for (let shift = 0; shift < 32; shift += 8) bytes[to++] = size >> shift;
    if (size > 64) bytes.set(data.subarray(start, start + size), to);
    else for (let offset = 0; offset < size; offset++) bytes[to + offset] = data[start + offset];
    to += size;
  }
  return bytes.subarray(0, to);
}
