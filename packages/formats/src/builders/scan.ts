import { MILLIS_PER_DAY, daysOf, storeDigits, storeMicros } from '#encoder';

// Kernels that read the commonest spelling of a value straight from its bytes. Each gives up at
// anything else, with NaN or false, and the caller then goes by way of a string.

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;

/** Up to 15 digits, so that the result is exact. */
function digitsAt(bytes: Uint8Array, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 > 9) return NaN;
    value = value * 10 + digit;
  }
  return value;
}

/** Stays an integer, unlike NaN: a pair that is no number is so far below 0 that no sum hides it. */
function pairAt(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >>> 0 > 9 || ones >>> 0 > 9 ? -10_000 : tens * 10 + ones;
}

export function scanInteger(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (first >= end || end - first > 15) return NaN;
  const value = digitsAt(bytes, first, end);
  return first > start ? 0 - value : value;
}

/** Stores a 64-bit integer in `halves[at]` and `halves[at + 1]`. */
export function scanLong(
  bytes: Uint8Array,
  start: number,
  end: number,
  halves: Int32Array,
  at: number,
): boolean {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (first >= end || end - first > 19) return false;
  const split = Math.max(first, end - 9);
  const billions = digitsAt(bytes, first, split);
  return storeDigits(halves, at, first > start, billions, digitsAt(bytes, split, end));
}

/** The powers that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** Up to 19 digits, with or without a point, rounded as `Number` would. */
export function scanDouble(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let head = 0;
  let tail = 0;
  let tailLength = 0;
  let point = -1;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 > 9) {
      if (bytes[at] !== POINT || point >= 0) return NaN;
      point = at;
    } else if (head < 1e14) {
      head = head * 10 + digit;
    } else {
      tail = tail * 10 + digit;
      tailLength++;
    }
  }
  const scale = point < 0 ? 0 : end - point - 1;
  if (first >= end || point === first || tailLength > 4 || scale >= POWERS.length) return NaN;
  const value =
    tailLength === 0 ? head / POWERS[scale] : divide(head, POWERS[tailLength], tail, POWERS[scale]);
  return first > start ? -value : value;
}

/** `(head * shift + tail) / divisor`, in twice a double's precision. NaN if it is nearly a tie. */
function divide(head: number, shift: number, tail: number, divisor: number): number {
  const dividend = head * shift;
  const quotient = dividend / divisor;
  const product = quotient * divisor;
  const remainder = dividend - product - productError(quotient, divisor, product);
  const correction = (remainder + (productError(head, shift, dividend) + tail)) / divisor;
  const margin = quotient * 2 ** -80;
  const value = quotient + (correction + margin);
  return value === quotient + (correction - margin) ? value : NaN;
}

/** What rounding took from `a * b`, by Dekker's method. */
function productError(a: number, b: number, product: number): number {
  const aHigh = highHalf(a);
  const bHigh = highHalf(b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function highHalf(value: number): number {
  const spread = value * 134_217_729;
  return spread - (spread - value);
}

/** The days since 1970 of the ten bytes `2024-02-29`. */
export function scanDays(bytes: Uint8Array, start: number): number {
  if (bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return NaN;
  const year = pairAt(bytes, start) * 100 + pairAt(bytes, start + 2);
  const month = pairAt(bytes, start + 5);
  if (year < 0 || month < 1 || month > 12) return NaN;
  return daysOf(year, month, pairAt(bytes, start + 8));
}

/** Stores `2024-02-29T12:34:56.789012`, with a T or a space and up to six decimals, as microseconds. */
export function scanMoment(
  bytes: Uint8Array,
  start: number,
  end: number,
  halves: Int32Array,
  at: number,
): boolean {
  const decimals = end - start - 20;
  const hasFraction = decimals >= 1 && decimals <= 6 && bytes[start + 19] === POINT;
  const isJoined = bytes[start + 10] === 0x54 || bytes[start + 10] === 0x20;
  if (!(hasFraction || decimals === -1) || !isJoined) return false;
  if (bytes[start + 13] !== COLON || bytes[start + 16] !== COLON) return false;

  const hour = pairAt(bytes, start + 11);
  const minute = pairAt(bytes, start + 14);
  const second = pairAt(bytes, start + 17);
  const micros = hasFraction ? digitsAt(bytes, start + 20, end) * POWERS[6 - decimals] : 0;
  const wholeMillis = Math.floor(micros / 1000);
  const millis =
    scanDays(bytes, start) * MILLIS_PER_DAY +
    ((hour * 60 + minute) * 60 + second) * 1000 +
    wholeMillis;
  if (hour >>> 0 > 23 || minute >>> 0 > 59 || second >>> 0 > 59 || Number.isNaN(millis))
    return false;
  storeMicros(halves, at, millis, micros - wholeMillis * 1000);
  return true;
}
