import { bitAt, bitmapSize, bytesOf, withLayout } from '#encoder';
import type { Column, ColumnOf, NumberArray, Spans } from '#encoder';
import { formatError } from '#errors';

type Values = NumberArray | BigInt64Array;

/** The column whose slot `i` is slot `slots[i]` of `source`, or null where that is -1. */
export function takeSlots(source: Column, slots: Int32Array): Column {
  const { length } = slots;
  const validity = takeValidity(source.validity, slots);
  const { absent: sourceAbsent } = source;
  const absent = sourceAbsent && bitmapOf(length, (at) => bitAt(sourceAbsent, slots[at]));
  const faultAt = source.faultAt && ((at: number) => source.faultAt?.(slots[at]));
  const base = { length, validity, absent, faultAt };

  switch (source.layout) {
    case 'null':
      return { layout: 'null', length };
    case 'bits':
      return { ...source, ...base, bits: bitmapOf(length, (at) => bitAt(source.bits, slots[at])) };
    case 'number':
      return { ...source, ...base, values: takeValues(source.values, slots, 1) };
    case 'long':
    case 'timestamp':
      return { ...source, ...base, values: takeValues(source.values, slots, 1) };
    case 'decimal':
      return { ...source, ...base, values: takeValues(source.values, slots, 2) };
    case 'bytes':
      return { ...source, ...base, ...takeSpans(source, slots), repeats: true };
    case 'list':
      return { ...source, ...base, ...takeSpans(source, slots) };
    case 'struct':
      return { ...source, ...base, child: (index) => takeSlots(source.child(index), slots) };
  }
}

function takeValidity(source: Uint8Array | undefined, slots: Int32Array): Uint8Array | undefined {
  if (!source && !slots.includes(-1)) return undefined;
  const validity = new Uint8Array(bitmapSize(slots.length));
  let hasNull = false;
  for (let at = 0; at < slots.length; at++) {
    if (slots[at] >= 0 && (!source || bitAt(source, slots[at]))) validity[at >> 3] |= 1 << (at & 7);
    else hasNull = true;
  }
  return hasNull ? validity : undefined;
}

function takeValues<V extends Values>(values: V, slots: Int32Array, width: number): V {
  const taken = new (values.constructor as new (length: number) => V)(slots.length * width);
  // As 32-bit words where it can, so that one loop serves most types and makes no bigints.
  const words = (width * values.BYTES_PER_ELEMENT) / 4;
  if (words < 1) {
    slots.forEach((slot, at) => (taken[at] = slot < 0 ? 0 : values[slot]));
    return taken;
  }
  const from = new Int32Array(values.buffer, values.byteOffset, values.byteLength / 4);
  const to = new Int32Array(taken.buffer);
  for (let at = 0; at < slots.length; at++) {
    const slot = slots[at];
    if (slot >= 0)
      for (let word = 0; word < words; word++) to[at * words + word] = from[slot * words + word];
  }
  return taken;
}

function takeSpans({ starts, ends }: Spans, slots: Int32Array): Spans {
  return { starts: takeValues(starts, slots, 1), ends: takeValues(ends, slots, 1) };
}

/** Columns of one type and one encoding, end to end. */
export function concatColumns(columns: readonly Column[]): Column {
  if (columns.length === 1) return columns[0];
  const length = columns.reduce((sum, column) => sum + column.length, 0);
  const first = columns.find(({ layout }) => layout !== 'null');
  if (!first || first.layout === 'null') return { layout: 'null', length };

  const all = <L extends Column['layout']>(layout: L): ColumnOf<L>[] =>
    columns.filter((column) => column.length > 0).map((column) => withLayout(column, layout));
  const hasNulls = columns.some((column) => column.validity);
  const validity = hasNulls
    ? concatBits(all(first.layout), (column) => column.validity)
    : undefined;
  const base = { length, validity };

  switch (first.layout) {
    case 'bits':
      return { ...first, ...base, bits: concatBits(all('bits'), (column) => column.bits) };
    case 'number':
      return { ...first, ...base, values: concatValues(first.values, all('number')) };
    case 'long':
    case 'timestamp':
    case 'decimal':
      return { ...first, ...base, values: concatValues(first.values, all(first.layout)) };
    case 'bytes': {
      const parts = all('bytes');
      const spans = concatSpans(parts, (part) => part.data.length);
      return { ...first, ...base, ...spans, data: concatBytes(parts.map((part) => part.data)) };
    }
    case 'list': {
      const parts = all('list');
      const items = concatColumns(parts.map((part) => part.items));
      return { ...first, ...base, items, ...concatSpans(parts, (part) => part.items.length) };
    }
    case 'struct': {
      // A struct's child may be longer than the struct.
      const childOf = (part: ColumnOf<'struct'>, index: number): Column =>
        takeSlots(
          part.child(index),
          new Int32Array(part.length).map((_, slot) => slot),
        );
      const child = (index: number): Column =>
        concatColumns(all('struct').map((part) => childOf(part, index)));
      return { ...first, ...base, child };
    }
  }
}

function allocate(size: number): Uint8Array {
  try {
    return new Uint8Array(size);
  } catch {
    throw tooLarge(`JavaScript cannot hold ${size} bytes in one piece`);
  }
}

function tooLarge(message: string): Error {
  return formatError('a batch is too large', 'limit', `${message}; write smaller batches or pages`);
}

/** Gives the position after the copy. A loop beats `set` for a short span, which needs a view. */
export function copyBytes(
  from: Uint8Array,
  start: number,
  end: number,
  to: Uint8Array,
  position: number,
): number {
  const size = end - start;
  if (size > 64) to.set(from.subarray(start, end), position);
  else for (let at = 0; at < size; at++) to[position + at] = from[start + at];
  return position + size;
}

export function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = allocate(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

function concatValues<V extends Values>(like: V, parts: readonly { values: Values }[]): V {
  const { buffer } = concatBytes(parts.map(({ values }) => bytesOf(values)));
  return new (like.constructor as new (buffer: ArrayBufferLike) => V)(buffer);
}

function concatSpans<P extends Spans>(parts: readonly P[], sizeOf: (part: P) => number): Spans {
  if (parts.reduce((sum, part) => sum + sizeOf(part), 0) >= 2 ** 31)
    throw tooLarge('one column has over 2 GiB in rows that must be read together');
  const shifted = (side: keyof Spans): Int32Array => {
    let end = 0;
    const pieces = parts.map((part) => {
      const start = end;
      end += sizeOf(part);
      return { values: part[side].map((offset) => start + offset) };
    });
    return concatValues(new Int32Array(0), pieces);
  };
  return { starts: shifted('starts'), ends: shifted('ends') };
}

/** A part without a bitmap counts as all ones. */
function concatBits<C extends Column>(
  parts: readonly C[],
  bitsOf: (part: C) => Uint8Array | undefined,
): Uint8Array {
  const flags = parts.flatMap((part) => {
    const bits = bitsOf(part);
    return Array.from({ length: part.length }, (_, slot) => !bits || bitAt(bits, slot));
  });
  return bitmapOf(flags.length, (at) => flags[at]);
}

export function bitmapOf(length: number, isSet: (index: number) => boolean): Uint8Array {
  const bitmap = new Uint8Array(bitmapSize(length));
  for (let index = 0; index < length; index++) {
    if (isSet(index)) bitmap[index >> 3] |= 1 << (index & 7);
  }
  return bitmap;
}

export function isValid(column: Column, slot: number): boolean {
  return column.layout !== 'null' && (!column.validity || bitAt(column.validity, slot));
}

export function structColumn(length: number, child: (index: number) => Column): Column {
  const children: Column[] = [];
  return { layout: 'struct', length, child: (index) => (children[index] ??= child(index)) };
}

const HEX_DIGITS = Uint8Array.from('0123456789abcdef', (digit) => digit.charCodeAt(0));
const UUID_LENGTH = 36;
const HYPHEN = 0x2d;

/** The text of UUIDs that are stored as 16 bytes. */
export function uuidColumn(column: ColumnOf<'bytes'>): Column {
  const { length, validity } = column;
  if (length * UUID_LENGTH >= 2 ** 31) throw tooLarge('its UUIDs take over 2 GiB as text');
  const data = new Uint8Array(length * UUID_LENGTH).fill(HYPHEN);
  const offsets = new Int32Array(length + 1).map((_, row) => row * UUID_LENGTH);
  for (let row = 0; row < length; row++) {
    for (let at = 0, to = offsets[row]; at < 16; at++) {
      if (at === 4 || at === 6 || at === 8 || at === 10) to++;
      const byte = column.data[column.starts[row] + at];
      data[to++] = HEX_DIGITS[byte >> 4];
      data[to++] = HEX_DIGITS[byte & 15];
    }
  }
  return { ...bytesColumn(data, offsets), validity };
}

/** For values that lie end to end, with one more offset than there are values. */
export function spansOf(offsets: Int32Array): Spans {
  return { starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
}

export function bytesColumn(data: Uint8Array, offsets: Int32Array): Column {
  return { layout: 'bytes', length: offsets.length - 1, data, ...spansOf(offsets) };
}

/** A decimal column from each row's unscaled value. */
export function decimalColumn(length: number, unscaledAt: (row: number) => bigint): Column {
  const values = new BigInt64Array(2 * length);
  for (let row = 0; row < length; row++) {
    const unscaled = unscaledAt(row);
    values[2 * row] = unscaled;
    values[2 * row + 1] = unscaled >> 64n;
  }
  return { layout: 'decimal', length, values };
}
