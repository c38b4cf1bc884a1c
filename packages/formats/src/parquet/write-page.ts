import { bitAt, bytesOf, type Column, type ColumnOf, type NumberArray } from '#encoder';
import { bitmapOf, concatBytes, copyBytes } from '../column-ops.js';
import type { SchemaElement } from '../hyparquet.js';
import { bitWidth } from './page.js';
import { encodeHybrid } from './write-hybrid.js';

/** Values in the PLAIN encoding, except that a boolean still takes a byte. */
export interface PlainValues {
  readonly count: number;
  readonly bytes: Uint8Array;
}

/** The values of the slots that are not -1. */
export function plainValues(
  column: Column,
  slots: Int32Array,
  element: SchemaElement,
): PlainValues {
  const present = slots.includes(-1) ? presentSlots(slots) : slots;
  return { count: present.length, bytes: plainBytes(column, present, element) };
}

/** Repetition or definition levels, as a version 1 data page has them. */
export function encodeLevels(parts: readonly Uint8Array[], most: number): Uint8Array[] {
  if (most === 0) return [];
  const levels = encodeHybrid(concatBytes(parts), bitWidth(most));
  return [bytesOf(Int32Array.of(levels.length)), levels];
}

export function encodeIndexes(parts: readonly Uint16Array[], dictionarySize: number): Uint8Array[] {
  const indexes = new Uint16Array(concatBytes(parts.map(bytesOf)).buffer);
  const width = Math.max(1, bitWidth(dictionarySize - 1));
  return [Uint8Array.of(width), encodeHybrid(indexes, width)];
}

export function packBooleans(parts: readonly Uint8Array[]): Uint8Array {
  const flags = concatBytes(parts);
  return bitmapOf(flags.length, (at) => flags[at] === 1);
}

function presentSlots(slots: Int32Array): Int32Array {
  const present = new Int32Array(slots.length);
  let count = 0;
  for (let at = 0; at < slots.length; at++) if (slots[at] >= 0) present[count++] = slots[at];
  return present.subarray(0, count);
}

function plainBytes(column: Column, slots: Int32Array, { type }: SchemaElement): Uint8Array {
  switch (column.layout) {
    case 'bits':
      return flagsOf(column.bits, slots);
    case 'bytes':
      return prefixedBytes(column, slots);
    case 'number': {
      const width = column.values.BYTES_PER_ELEMENT / 4;
      return width < 1 ? widened(column.values, slots) : words(column.values, width, width, slots);
    }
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

function flagsOf(bits: Uint8Array, slots: Int32Array): Uint8Array {
  const flags = new Uint8Array(slots.length);
  for (let at = 0; at < slots.length; at++) flags[at] = Number(bitAt(bits, slots[at]));
  return flags;
}

function widened(values: NumberArray, slots: Int32Array): Uint8Array {
  return bytesOf(slots.map((slot) => values[slot]));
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
  let total = 4 * slots.length;
  for (let at = 0; at < slots.length; at++) total += ends[slots[at]] - starts[slots[at]];
  const bytes = new Uint8Array(total);
  for (let at = 0, to = 0; at < slots.length; at++) {
    const start = starts[slots[at]];
    const size = ends[slots[at]] - start;
    for (let shift = 0; shift < 32; shift += 8) bytes[to++] = size >> shift;
    to = copyBytes(data, start, start + size, bytes, to);
  }
  return bytes;
}
