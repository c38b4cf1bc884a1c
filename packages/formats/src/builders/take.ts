// Kernels that read a value whose end is not known yet, several bytes at a time. Each gives where
// the value ends, or -1. The caller vouches for a line break ahead, and 32 more bytes after that.
import { MILLIS_PER_DAY, daysOf, storeMicros } from '#encoder';

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;

const POWERS = Float64Array.from({ length: 16 }, (_, exponent) => 10 ** exponent);

/** The top bit of the first byte that is a separator or below 0x0e. Later bits may be set wrongly. */
function stopsIn(word: number, separators: number): number {
  const other = word ^ separators;
  return (((other - 0x01010101) & ~other) | ((word - 0x0e0e0e0e) & ~word)) & 0x80808080;
}

function firstOf(stops: number): number {
  return (31 - Math.clz32(stops & -stops)) >> 3;
}

/** The first byte that is the separator, or may be a line break. */
export function nextStop(view: DataView, start: number, separator: number): number {
  const separators = Math.imul(separator, 0x01010101);
  for (let at = start; ; at += 4) {
    const stops = stopsIn(view.getInt32(at, true), separators);
    if (stops !== 0) return at + firstOf(stops);
  }
}

/** Copies up to `nextStop`, and a few bytes more, unless the target is too small. */
export function takeText(
  view: DataView,
  start: number,
  separator: number,
  target: DataView,
  targetStart: number,
  targetEnd: number,
): number {
  const separators = Math.imul(separator, 0x01010101);
  for (let at = start, to = targetStart; to + 4 <= targetEnd; at += 4, to += 4) {
    const word = view.getInt32(at, true);
    target.setInt32(to, word, true);
    const stops = stopsIn(word, separators);
    if (stops !== 0) return at + firstOf(stops);
  }
  return -1;
}

/** The number that four digits spell, or a negative one if they are not all digits. */
function quadOf(word: number): number {
  const digits = word ^ 0x30303030;
  if (((digits | (digits + 0x06060606)) & 0xf0f0f0f0) !== 0) return -1;
  const pairs = (Math.imul(digits, 10) + (digits >>> 8)) & 0x00ff00ff;
  return (pairs & 0xff) * 100 + (pairs >>> 16);
}

/** Up to 9 digits. */
export function takeInteger(
  view: DataView,
  start: number,
  words: Int32Array,
  slot: number,
): number {
  const first = view.getUint8(start) === MINUS ? start + 1 : start;
  let at = first;
  let value = 0;
  for (let digit; (digit = view.getUint8(at) - ZERO) >>> 0 <= 9; at++)
    value = (Math.imul(value, 10) + digit) | 0;
  words[slot] = first > start ? 0 - value : value;
  return at === first || at - first > 9 ? -1 : at;
}

/** Up to 19 digits, into `halves[low]` and `halves[low + 1]`. */
export function takeLong(view: DataView, start: number, halves: Int32Array, low: number): number {
  const first = view.getUint8(start) === MINUS ? start + 1 : start;
  let at = first;
  let head = 0;
  for (let quad; at - first < 12 && (quad = quadOf(view.getInt32(at, true))) >= 0; at += 4)
    head = head * 10_000 + quad;
  const split = at;
  let tail = 0;
  for (let digit; (digit = view.getUint8(at) - ZERO) >>> 0 <= 9; at++)
    tail = (Math.imul(tail, 10) + digit) | 0;
  if (at === first || at - split > 7) return -1;
  const shift = POWERS[at - split];
  const lowHalf = (Math.imul(head, shift) + tail) | 0;
  // The product is rounded by far less than the 2^32 that this divides by.
  const highHalf = Math.floor((head * shift + tail - (lowHalf >>> 0)) / 2 ** 32 + 0.5);
  if (highHalf >= 2 ** 31) return -1;
  halves[low] = first > start ? -lowHalf : lowHalf;
  halves[low + 1] = first > start ? ~highHalf + (lowHalf === 0 ? 1 : 0) : highHalf;
  return at;
}

/** Up to 15 digits, with or without a point between them, which one division rounds rightly. */
export function takeDouble(
  view: DataView,
  start: number,
  values: Float64Array,
  slot: number,
): number {
  const first = view.getUint8(start) === MINUS ? start + 1 : start;
  let at = first;
  let point = -1;
  let digits = 0;
  for (; ; at++) {
    const digit = view.getUint8(at) - ZERO;
    if (digit >>> 0 <= 9) digits = digits * 10 + digit;
    else if (digit === POINT - ZERO && point < 0) point = at;
    else break;
  }
  if (at === first || point === first || at - first > (point < 0 ? 15 : 16)) return -1;
  const value = point < 0 ? digits : digits / POWERS[at - point - 1];
  values[slot] = first > start ? -value : value;
  return at;
}

/** The days since 1970 of `2024-02-29`, or NaN. */
export function takeDays(view: DataView, start: number): number {
  const year = quadOf(view.getInt32(start, true));
  const middle = view.getInt32(start + 4, true);
  const monthAndDay = quadOf(((middle >>> 8) & 0xffff) | (view.getUint16(start + 8, true) << 16));
  const month = (monthAndDay / 100) | 0;
  if ((middle & 0xff0000ff) !== 0x2d00002d || year < 0 || month < 1 || month > 12) return NaN;
  return daysOf(year, month, monthAndDay - month * 100);
}

/** `2024-02-29T12:34:56.789012`, with a T or a space and up to six decimals, as microseconds. */
export function takeMoment(view: DataView, start: number, halves: Int32Array, low: number): number {
  const days = takeDays(view, start);
  const joint = view.getUint8(start + 10);
  const hourAndMinute = quadOf(
    view.getUint16(start + 11, true) | (view.getUint16(start + 14, true) << 16),
  );
  const second = quadOf(0x3030 | (view.getUint16(start + 17, true) << 16));
  const hour = (hourAndMinute / 100) | 0;
  const minute = hourAndMinute - hour * 100;
  if (Number.isNaN(days) || (joint !== 0x54 && joint !== 0x20)) return -1;
  if (view.getUint8(start + 13) !== 0x3a || view.getUint8(start + 16) !== 0x3a) return -1;
  if (hour > 23 || minute >>> 0 > 59 || second >>> 0 > 59) return -1;

  let at = start + 19;
  let micros = 0;
  if (view.getUint8(at) === POINT) {
    for (let digit; (digit = view.getUint8(++at) - ZERO) >>> 0 <= 9;)
      micros = (Math.imul(micros, 10) + digit) | 0;
    if (at === start + 20 || at > start + 26) return -1;
    for (let missing = start + 26 - at; missing > 0; missing--) micros *= 10;
  }
  const millis = days * MILLIS_PER_DAY + ((hour * 60 + minute) * 60 + second) * 1000;
  storeMicros(halves, low, millis, micros);
  return at;
}
