import type { DataType } from '#schema';

// The sizes in Spark's UnsafeRow, which docs/binary-rows.md lays out.

/** Every struct, array and map starts at a multiple of this, and a struct's slots are this wide. */
export const WORD = 8;

/** The longest row that Spark can hold, in a Java array. */
export const MAX_ROW_SIZE = 2 ** 31 - 16;

/** The most digits that a decimal can keep in its slot. */
const MAX_SLOT_DIGITS = 18;

/** The most bytes of a decimal with more digits. A struct sets them all aside, even for a null. */
export const WIDE_DECIMAL_SIZE = 16;

const OUT_OF_LINE = ['string', 'char', 'varchar', 'binary', 'array', 'map', 'struct'] as const;

type OutOfLine = (typeof OUT_OF_LINE)[number];
type WordWide =
  'void' | 'long' | 'double' | 'decimal' | 'timestamp' | 'timestamp_ntz' | 'unsupported';

/** A new type does not compile until it is in one of these three lists. */
const NARROW_WIDTHS: Partial<Record<DataType['kind'], number>> = {
  boolean: 1,
  byte: 1,
  short: 2,
  integer: 4,
  float: 4,
  date: 4,
} satisfies Record<Exclude<DataType['kind'], OutOfLine | WordWide>, number>;

/** How wide a slot of this type is in an array. */
export function widthOf(type: DataType): number {
  return NARROW_WIDTHS[type.kind] ?? WORD;
}

/** Whether a slot holds the offset and size of its value, rather than the value. */
export function isOutOfLine(type: DataType): boolean {
  if (type.kind === 'decimal') return type.precision > MAX_SLOT_DIGITS;
  return (OUT_OF_LINE as readonly string[]).includes(type.kind);
}

// A count from a broken row can be anything, so 32-bit operators are only for the small ones.

export function padded(size: number): number {
  return size < 2 ** 30 ? (size + WORD - 1) & -WORD : Math.ceil(size / WORD) * WORD;
}

export function nullBitsSize(count: number): number {
  return count < 2 ** 30 ? ((count + 63) >> 6) * WORD : Math.ceil(count / 64) * WORD;
}

/** The size of a struct's null bits and slots. */
export function structHeadSize(count: number): number {
  return nullBitsSize(count) + count * WORD;
}

/** The size of an array's count, null bits and slots. */
export function arrayHeadSize(count: number, width: number): number {
  return WORD + nullBitsSize(count) + padded(count * width);
}
