/** A point in time: whole milliseconds since 1970, floored, and the microseconds beyond them. */
export interface Moment {
  readonly millis: number;
  readonly micros: number;
}

export const MILLIS_PER_DAY = 86_400_000;

/** The range of a `Date`: some 273,000 years either side of 1970. */
export const MAX_MILLIS = 8.64e15;

const DATE = String.raw`(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)`;
const TIME = String.raw`(\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?`;
const DATE_PATTERN = new RegExp(`^${DATE}$`);
const DATE_TIME_PATTERN = new RegExp(`^${DATE}T${TIME}(Z|[+-]\\d\\d:\\d\\d)?$`);

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

/** Days since 1970 in the proleptic Gregorian calendar, or NaN if there is no such date. */
export function daysOf(year: number, month: number, day: number): number {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const first = DAYS_BEFORE_MONTH[month - 1] + (isLeap && month > 2 ? 1 : 0);
  const next = DAYS_BEFORE_MONTH[month] + (isLeap && month > 1 ? 1 : 0);
  if (!(day >= 1 && first + day <= next)) return NaN;
  return (year - 1970) * 365 + leapYearsBefore(year) - leapYearsBefore(1970) + first + day - 1;
}

function leapYearsBefore(year: number): number {
  const last = year - 1;
  return Math.floor(last / 4) - Math.floor(last / 100) + Math.floor(last / 400);
}

/** The days since 1970 of `2024-02-29`, or NaN if the text is no such date. */
export function parseDays(text: string): number {
  const parts = DATE_PATTERN.exec(text);
  return parts ? daysOf(+parts[1], +parts[2], +parts[3]) : NaN;
}

export interface ParsedMoment extends Moment {
  /** What lies beyond the microseconds. */
  readonly nanos: number;
  readonly hasZone: boolean;
}

/** Reads an ISO 8601 date and time. One without a zone is counted as if it were in UTC. */
export function parseMoment(text: string): ParsedMoment | undefined {
  const parts = DATE_TIME_PATTERN.exec(text);
  if (!parts) return undefined;
  const [, year, month, day, hour, minute, second = '0', fraction = '', zone = ''] = parts;
  const offset = zone.length > 1 ? minutesOf(+zone.slice(1, 3), +zone.slice(4)) : 0;
  const minutes = minutesOf(+hour, +minute) + (zone.startsWith('-') ? offset : -offset);
  const nanos = +fraction.padEnd(9, '0');
  const millis =
    daysOf(+year, +month, +day) * MILLIS_PER_DAY +
    (minutes * 60 + +second) * 1000 +
    Math.floor(nanos / 1e6);
  if (Number.isNaN(millis) || +second > 59) return undefined;
  const micros = Math.floor(nanos / 1000) % 1000;
  return { millis, micros, nanos: nanos % 1000, hasZone: zone !== '' };
}

function minutesOf(hour: number, minute: number): number {
  return hour > 23 || minute > 59 ? NaN : hour * 60 + minute;
}

export function formatDays(days: number): string {
  return new Date(days * MILLIS_PER_DAY).toISOString().slice(0, -'T00:00:00.000Z'.length);
}

/** `2024-02-29T12:34:56.789012`, with no zone. */
export function formatMoment(millis: number, micros: number): string {
  return new Date(millis).toISOString().slice(0, -1) + String(micros).padStart(3, '0');
}
