import { concatBytes, viewOf } from '../column-ops.js';
import { shortBound, type SchemaElement, type Statistics } from '../hyparquet.js';
import type { PlainValues } from './write-page.js';

/** A longer string is cut to a bound of at most this many bytes. */
export const MAX_BOUND_SIZE = 64;

/** The least and the greatest of the values that it is shown, in the order of their type. */
export interface Bounds {
  add(values: PlainValues): void;
  finish(): Statistics & { nan_count?: bigint };
}

export function boundsOf(element: SchemaElement): Bounds {
  const { type = 'BYTE_ARRAY' } = element;
  switch (type) {
    case 'BOOLEAN':
      return integerBounds(({ bytes }) => [bytes.includes(0) ? 0 : 1, bytes.includes(1) ? 1 : 0]);
    case 'INT32':
      // hyparquet-writer takes a decimal as unscaled only if it is a bigint.
      return integerBounds(
        element.converted_type === 'DECIMAL'
          ? (values) => int32Range(values).map(BigInt)
          : int32Range,
      );
    case 'INT64':
      return integerBounds(int64Range);
    case 'FIXED_LEN_BYTE_ARRAY':
      return integerBounds(int128Range);
    case 'FLOAT':
    case 'DOUBLE':
      return floatBounds(type === 'FLOAT');
    case 'BYTE_ARRAY':
      return byteBounds(element);
    case 'INT96':
      throw new Error('rowsmith bug: INT96 is never written');
  }
}

function integerBounds(rangeOf: (values: PlainValues) => (number | bigint)[]): Bounds {
  let range: (number | bigint)[] | undefined;
  return {
    add(values) {
      if (values.count === 0) return;
      const [min, max] = rangeOf(values);
      const [least, most] = range ?? [min, max];
      range = [min < least ? min : least, max > most ? max : most];
    },
    finish: () => (range ? exactly(range[0], range[1]) : {}),
  };
}

function int32Range({ bytes }: PlainValues): number[] {
  const view = viewOf(bytes);
  let min = view.getInt32(0, true);
  let max = min;
  for (let at = 4; at < bytes.length; at += 4) {
    const value = view.getInt32(at, true);
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return [min, max];
}

/** It compares halves, which makes no bigints. */
function int64Range({ bytes }: PlainValues): bigint[] {
  const view = viewOf(bytes);
  const isLess = (a: number, b: number): boolean =>
    (view.getInt32(a + 4, true) - view.getInt32(b + 4, true) ||
      view.getUint32(a, true) - view.getUint32(b, true)) < 0;
  let [min, max] = [0, 0];
  for (let at = 8; at < bytes.length; at += 8) {
    if (isLess(max, at)) max = at;
    else if (isLess(at, min)) min = at;
  }
  return [min, max].map((at) => view.getBigInt64(at, true));
}

/** Big-endian, in two's complement. */
function int128Range({ bytes }: PlainValues): bigint[] {
  const view = viewOf(bytes);
  const isLess = (a: number, b: number): boolean =>
    (view.getInt8(a) - view.getInt8(b) || compareBytes(bytes, a, 16, b, 16)) < 0;
  let [min, max] = [0, 0];
  for (let at = 16; at < bytes.length; at += 16) {
    if (isLess(max, at)) max = at;
    else if (isLess(at, min)) min = at;
  }
  return [min, max].map((at) => (view.getBigInt64(at) << 64n) | view.getBigUint64(at + 8));
}

/**
 * A NaN leaves a chunk without bounds. Parquet's would pass over it, but Spark and DuckDB sort it
 * last, so they would skip its row for `x > max`.
 */
function floatBounds(isSingle: boolean): Bounds {
  let [least, most, nans] = [Infinity, -Infinity, 0];
  return {
    add({ count, bytes }) {
      const view = viewOf(bytes);
      let [min, max] = [least, most];
      for (let at = 0; at < count; at++) {
        const value = isSingle ? view.getFloat32(4 * at, true) : view.getFloat64(8 * at, true);
        if (value < min) min = value;
        if (value > max) max = value;
        if (Number.isNaN(value)) nans++;
      }
      [least, most] = [min, max];
    },
    finish() {
      const count = { nan_count: BigInt(nans) };
      if (nans > 0 || least > most) return count;
      // Either zero stands for both.
      return { ...exactly(least === 0 ? -0 : least, most === 0 ? 0 : most), ...count };
    },
  };
}

function byteBounds(element: SchemaElement): Bounds {
  /** One byte more than a bound is kept, which shows whether a value is longer than that. */
  const keptSize = (size: number): number => Math.min(size, MAX_BOUND_SIZE + 1);
  let range: Uint8Array[] | undefined;
  return {
    add({ count, bytes }) {
      if (count === 0) return;
      const view = viewOf(bytes);
      const sizeAt = (at: number): number => view.getInt32(at - 4, true);
      const isLess = (a: number, b: number): boolean =>
        compareBytes(bytes, a, keptSize(sizeAt(a)), b, keptSize(sizeAt(b))) < 0;
      let [min, max] = [4, 4];
      for (let at = 4; at <= bytes.length; at += 4 + sizeAt(at)) {
        if (isLess(max, at)) max = at;
        else if (isLess(at, min)) min = at;
      }
      const found = [min, max].map((at) => bytes.slice(at, at + keptSize(sizeAt(at))));
      const sorted = [...found, ...(range ?? [])].sort(compareValues);
      range = [sorted[0], sorted[sorted.length - 1]];
    },
    finish() {
      if (!range) return {};
      const [min, max] = range;
      const lower = shortBound(min, element, false, MAX_BOUND_SIZE);
      const upper = shortBound(max, element, true, MAX_BOUND_SIZE);
      // No short value is above one that begins with nothing but the highest character or byte.
      if (upper.length > MAX_BOUND_SIZE) return {};
      return {
        min_value: lower,
        max_value: upper,
        is_min_value_exact: min.length <= MAX_BOUND_SIZE,
        is_max_value_exact: max.length <= MAX_BOUND_SIZE,
      };
    },
  };
}

function exactly(min: number | bigint, max: number | bigint): Statistics {
  return { min_value: min, max_value: max, is_min_value_exact: true, is_max_value_exact: true };
}

function compareValues(a: Uint8Array, b: Uint8Array): number {
  return compareBytes(concatBytes([a, b]), 0, a.length, a.length, b.length);
}

/** Unsigned, which for UTF-8 is the order of code points. */
function compareBytes(
  bytes: Uint8Array,
  a: number,
  aSize: number,
  b: number,
  bSize: number,
): number {
  const size = Math.min(aSize, bSize);
  for (let at = 0; at < size; at++) {
    const difference = bytes[a + at] - bytes[b + at];
    if (difference !== 0) return difference;
  }
  return aSize - bSize;
}
