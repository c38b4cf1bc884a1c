/** A point in time: whole milliseconds since 1970, floored, and the microseconds beyond them. */
export interface Moment {
  readonly millis: number;
  readonly micros: number;
}

export const MILLIS_PER_DAY = 86_400_000;

/** The range of a `Date`: some 273,000 years either side of 1970. */
export const MAX_MILLIS = 8.64e15;

const DATE = String.raw`(?:\d{4}|[+-]\d{6})-\d\d-\d\d`;
const TIME = String.raw`\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?`;
const DATE_PATTERN = new RegExp(`^${DATE}$`);
const DATE_TIME_PATTERN = new RegExp(`^${DATE}T${TIME}(?:Z|[+-]\\d\\d:\\d\\d)?$`);

const [MINUS, DOT, ZERO, COLON, LETTER_T, LETTER_Z] = [0x2d, 0x2e, 0x30, 0x3a, 0x54, 0x5a];

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const LEAP_YEARS_BEFORE_1970 = 477;

/** Days since 1970 in the proleptic Gregorian calendar, or NaN if there is no such date. */
export function daysOf(year: number, month: number, day: number): number {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const first = DAYS_BEFORE_MONTH[month - 1] + (isLeap && month > 2 ? 1 : 0);
  const next = DAYS_BEFORE_MONTH[month] + (isLeap && month > 1 ? 1 : 0);
  if (!(day >= 1 && first + day <= next)) return NaN;
  return (year - 1970) * 365 + leapYearsBefore(year) - LEAP_YEARS_BEFORE_1970 + first + day - 1;
}

function leapYearsBefore(year: number): number {
  const centuries = Math.floor((year - 1) / 100);
  return ((year - 1) >> 2) - centuries + (centuries >> 2);
}

/** The days since 1970 of `2024-02-29`, or NaN if the text is no such date. */
export function parseDays(text: string): number {
  return DATE_PATTERN.test(text) ? leadingDays(text, text.length) : NaN;
}

// The patterns have checked the form, so these go by position. Groups would cost a string each.

function numberAt(text: string, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) value = value * 10 + text.charCodeAt(at) - ZERO;
  return value;
}

function pairAt(text: string, at: number): number {
  return text.charCodeAt(at) * 10 + text.charCodeAt(at + 1) - 11 * ZERO;
}

function leadingDays(text: string, end: number): number {
  const digits = numberAt(text, end > 10 ? 1 : 0, end - 6);
  const year = text.charCodeAt(0) === MINUS ? -digits : digits;
  return daysOf(year, pairAt(text, end - 5), pairAt(text, end - 2));
}

export interface ParsedMoment extends Moment {
  /** What lies beyond the microseconds. */
  readonly nanos: number;
  readonly hasZone: boolean;
}

/** Reads an ISO 8601 date and time. One without a zone is counted as if it were in UTC. */
export function parseMoment(text: string): ParsedMoment | undefined {
  if (!DATE_TIME_PATTERN.test(text)) return undefined;
  const { length } = text;
  const time = text.charCodeAt(0) < ZERO ? 14 : 11;
  const isUtc = text.charCodeAt(length - 1) === LETTER_Z;
  const sign = isUtc ? COLON : text.charCodeAt(length - 6);
  const hasOffset = sign <= MINUS;
  const end = length - (isUtc ? 1 : hasOffset ? 6 : 0);

  const offset = hasOffset ? minutesAt(text, end + 1) : 0;
  const minutes = minutesAt(text, time) + (sign === MINUS ? offset : -offset);
  const second = end > time + 5 ? pairAt(text, time + 6) : 0;
  let nanos = numberAt(text, time + 9, end);
  for (let digit = Math.max(end - time - 9, 0); digit < 9; digit++) nanos *= 10;
  const millis =
    leadingDays(text, time - 1) * MILLIS_PER_DAY +
    (minutes * 60 + second) * 1000 +
    Math.floor(nanos / 1e6);
  if (Number.isNaN(millis) || second > 59) return undefined;
  const micros = Math.floor(nanos / 1000) % 1000;
  return { millis, micros, nanos: nanos % 1000, hasZone: isUtc || hasOffset };
}

function minutesAt(text: string, at: number): number {
  const hour = pairAt(text, at);
  const minute = pairAt(text, at + 3);
  return hour > 23 || minute > 59 ? NaN : hour * 60 + minute;
}

export function formatDays(days: number): string {
  return new Date(days * MILLIS_PER_DAY).toISOString().slice(0, -'T00:00:00.000Z'.length);
}

/** `2024-02-29T12:34:56.789012`, with no zone. `toISOString` is slow, so it gets only the rare years. */
export function formatMoment(millis: number, micros: number): string {
  const days = Math.floor(millis / MILLIS_PER_DAY);
  let year = Math.floor(1970 + (days + 2) / 365.2425);
  if (!(year > 0 && year < 9999))
    return new Date(millis).toISOString().slice(0, -1) + String(micros).padStart(3, '0');
  if (daysOf(year, 1, 1) > days) year--;
  let month = 1 + Math.floor((days - daysOf(year, 1, 1)) / 31);
  if (month < 12 && daysOf(year, month + 1, 1) <= days) month++;
  const day = 1 + days - daysOf(year, month, 1);
  const time = millis - days * MILLIS_PER_DAY;
  const [hour, minute, second] = [time / 3_600_000, (time / 60_000) % 60, (time / 1000) % 60];
  // prettier-ignore
  return String.fromCharCode(
    digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1), MINUS,
    digit(month, 10), digit(month, 1), MINUS, digit(day, 10), digit(day, 1), LETTER_T,
    digit(hour, 10), digit(hour, 1), COLON, digit(minute, 10), digit(minute, 1), COLON,
    digit(second, 10), digit(second, 1), DOT, digit(time, 100), digit(time, 10), digit(time, 1),
    digit(micros, 100), digit(micros, 10), digit(micros, 1),
  );
}

function digit(value: number, place: number): number {
  return ZERO + (((value / place) | 0) % 10);
}
