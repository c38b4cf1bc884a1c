import type { Vector } from '@duckdb/node-bindings';
import { bitAt, bytesOf, type Column, type ColumnOf } from '#encoder';
import { isValid } from '#formats';
import type { ArrayType, DataType, DecimalType, StructType } from '#schema';
import type { Driver } from './driver.js';
import { MOST_INLINE, STRING_SIZE, copy, decimalWidth, itemTypeOf } from './layout.js';

/** Slots of a column. DuckDB wants a null also in each field of a null struct, which `live` marks. */
export interface SlotRange {
  readonly start: number;
  readonly length: number;
  readonly live?: Uint8Array | undefined;
}

export function writeVector(
  raw: Driver['raw'],
  vector: Vector,
  type: DataType,
  column: Column,
  slots: SlotRange,
): void {
  const { start, length } = slots;
  if (length === 0) return;
  const live = liveSlots(column, slots);
  if (live) {
    raw.vector_ensure_validity_writable(vector);
    raw.copy_data_to_vector_validity(vector, 0, live.buffer as ArrayBuffer, 0, live.length);
  }
  const fill = ({ buffer, byteOffset, byteLength }: ArrayBufferView): void =>
    raw.copy_data_to_vector(vector, 0, buffer as ArrayBuffer, byteOffset, byteLength);

  switch (column.layout) {
    case 'null':
      return;
    case 'bits':
      return fill(new Uint8Array(length).map((_, at) => Number(bitAt(column.bits, start + at))));
    case 'decimal': {
      const width = decimalWidth(type as DecimalType);
      const [wide, narrow] = [bytesOf(column.values), new Uint8Array(length * width)];
      for (let at = 0; at < length; at++) copy(wide, (start + at) * 16, narrow, at * width, width);
      return fill(narrow);
    }
    case 'bytes': {
      fill(inlineStrings(column, slots));
      for (let at = 0; at < length; at++) {
        const [from, to] = [column.starts[start + at], column.ends[start + at]];
        if (to - from > MOST_INLINE)
          raw.vector_assign_string_element_len(vector, at, column.data.subarray(from, to));
      }
      return;
    }
    case 'struct':
      return (type as StructType).fields.forEach((field, at) => {
        const child = raw.struct_vector_get_child(vector, at);
        writeVector(raw, child, field.type, column.child(at), { start, length, live });
      });
    case 'list': {
      const { entries, items } = listEntries(column, slots);
      fill(entries);
      raw.list_vector_reserve(vector, items.length);
      raw.list_vector_set_size(vector, items.length);
      return writeVector(
        raw,
        raw.list_vector_get_child(vector),
        itemTypeOf(type as ArrayType),
        column.items,
        items,
      );
    }
    case 'number':
    case 'long':
    case 'timestamp':
      return fill(column.values.subarray(start, start + length));
  }
}

/** In whole 64-bit words. Nothing, if no slot is null. */
function liveSlots(column: Column, { start, length, live }: SlotRange): Uint8Array | undefined {
  if (!live && !column.validity && column.layout !== 'null') return undefined;
  const bits = new Uint8Array(Math.ceil(length / 64) * 8);
  for (let at = 0; at < length; at++) {
    if (isValid(column, start + at) && (!live || bitAt(live, at))) bits[at >> 3] |= 1 << (at & 7);
  }
  return bits;
}

/** Longer ones are left empty, since DuckDB has to own their bytes. */
function inlineStrings(
  { starts, ends, data }: ColumnOf<'bytes'>,
  { start, length }: SlotRange,
): Uint8Array {
  const strings = new Uint8Array(length * STRING_SIZE);
  for (let at = 0; at < length; at++) {
    const size = ends[start + at] - starts[start + at];
    if (size > MOST_INLINE) continue;
    strings[at * STRING_SIZE] = size;
    copy(data, starts[start + at], strings, at * STRING_SIZE + 4, size);
  }
  return strings;
}

/** Each entry is a 64-bit offset into `items`, and a 64-bit length. */
function listEntries(
  { starts, ends }: ColumnOf<'list'>,
  { start, length }: SlotRange,
): { entries: Int32Array; items: SlotRange } {
  let [first, last] = [Infinity, 0];
  for (let at = start; at < start + length; at++) {
    if (starts[at] < ends[at])
      [first, last] = [Math.min(first, starts[at]), Math.max(last, ends[at])];
  }
  const entries = new Int32Array(4 * length);
  for (let at = 0; at < length; at++) {
    entries[4 * at + 2] = ends[start + at] - starts[start + at];
    if (entries[4 * at + 2] > 0) entries[4 * at] = starts[start + at] - first;
  }
  return { entries, items: { start: Math.min(first, last), length: Math.max(last - first, 0) } };
}
