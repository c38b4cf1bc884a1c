import { describeValue } from '#errors';

/** Milliseconds, or a text such as `'10 seconds'`, `'1 hour 30 minutes'` or `'500ms'`. */
export type Duration = number | string;

const UNITS: readonly (readonly [names: RegExp, millis: number])[] = [
  [/^(ms|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
  [/^(w|weeks?)$/, 604_800_000],
];

/** A thousand years. Spark counts microseconds in 64 bits, and adds these to the time. */
const LONGEST = 365_250 * 86_400_000;

const PART = /(\d+(?:\.\d+)?)\s*([a-z]+)\s*/g;

/** `what` names the duration in an error. */
export function millisOf(duration: unknown, what: string): number {
  const millis = typeof duration === 'string' ? parse(duration) : duration;
  if (typeof millis !== 'number' || Number.isNaN(millis)) {
    const wanted = "milliseconds, or a text such as '10 seconds' in units of up to weeks";
    throw new TypeError(`${what} must be ${wanted}, not ${describeValue(duration)}`);
  }
  if (millis >= 0 && millis <= LONGEST) return Math.round(millis);
  throw new RangeError(`${what} must be from 0 to 1,000 years, not ${describeValue(duration)}`);
}

function parse(duration: string): number {
  const text = duration
    .trim()
    .toLowerCase()
    .replace(/^interval\s+/, '');
  if (text === '' || text.replace(PART, '') !== '') return NaN;
  const sizeOf = (unit: string): number => UNITS.find(([names]) => names.test(unit))?.[1] ?? NaN;
  return [...text.matchAll(PART)].reduce((sum, [, count, unit]) => sum + +count * sizeOf(unit), 0);
}
