import type { TimeUnit } from '../columns/column.js';

// Timestamps are 64-bit counts. These work on their 32-bit halves, in doubles that stay exact,
// which is about three times as fast as going through a bigint.

const HALF = 2 ** 32;

export const TICKS_PER_MILLI: Readonly<Record<TimeUnit, number>> = {
  s: 0.001,
  ms: 1,
  us: 1000,
  ns: 1e6,
};

/** Stores `millis * 1000 + micros` in `halves[at]` and `halves[at + 1]`. */
export function storeMicros(halves: Int32Array, at: number, millis: number, micros: number): void {
  const high = Math.floor(millis / HALF);
  const low = (millis - high * HALF) * 1000 + micros;
  halves[at] = low;
  halves[at + 1] = high * 1000 + Math.floor(low / HALF);
}

/** The count in `halves[at]` and `halves[at + 1]` as milliseconds, floored. */
export function loadMillis(halves: Int32Array, at: number, ticksPerMilli: number): number {
  const low = halves[at] >>> 0;
  const high = halves[at + 1];
  if (ticksPerMilli < 1) return (high * HALF + low) * 1000;
  // Below 2^52 ticks, a quotient is never rounded up to a whole number.
  if (Math.abs(high) < 2 ** 20) return Math.floor((high * HALF + low) / ticksPerMilli);
  const quotient = Math.floor(high / ticksPerMilli);
  const rest = (high - quotient * ticksPerMilli) * HALF + low;
  return quotient * HALF + Math.floor(rest / ticksPerMilli);
}

/** The nanoseconds that `loadMillis` leaves out. */
export function loadNanosOfMilli(halves: Int32Array, at: number, ticksPerMilli: number): number {
  if (ticksPerMilli <= 1) return 0;
  const high = halves[at + 1] - Math.floor(halves[at + 1] / ticksPerMilli) * ticksPerMilli;
  return ((high * HALF + (halves[at] >>> 0)) % ticksPerMilli) * (1e6 / ticksPerMilli);
}
