// DuckDB's vectors, where they are not Arrow's buffers.
import { entriesType } from '#dataset';
import type { ArrayType, DataType, DecimalType, MapType } from '#schema';

/** A string takes 16 bytes: its length, and then itself, or 4 bytes of it and a pointer. */
export const STRING_SIZE = 16;
export const MOST_INLINE = 12;

export const NUMBER_ARRAYS = {
  byte: Int8Array,
  short: Int16Array,
  integer: Int32Array,
  date: Int32Array,
  float: Float32Array,
  double: Float64Array,
};

export function decimalWidth({ precision }: DecimalType): 2 | 4 | 8 | 16 {
  return precision <= 4 ? 2 : precision <= 9 ? 4 : precision <= 18 ? 8 : 16;
}

export function itemTypeOf(type: ArrayType | MapType): DataType {
  return (type.kind === 'map' ? entriesType(type) : type).elementType;
}

/** An absent bitmap has every bit set. */
export function bothSet(a?: Uint8Array, b?: Uint8Array): Uint8Array | undefined {
  return a && b ? a.map((byte, at) => byte & b[at]) : (a ?? b);
}

/** A loop beats `set` for the few bytes of most values. */
export function copy(
  from: Uint8Array,
  start: number,
  to: Uint8Array,
  at: number,
  size: number,
): void {
  if (size > 64) to.set(from.subarray(start, start + size), at);
  else for (let i = 0; i < size; i++) to[at + i] = from[start + i];
}
