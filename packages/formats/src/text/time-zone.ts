import { MILLIS_PER_DAY } from '#encoder';
import { offsetOf } from './times.js';

/** Finds the instants that a local time, counted as if it were UTC, stands for: none, one or two. */
export type TimeZone = (localMillis: number) => number[];

export function timeZoneNamed(name: string): TimeZone {
  const fixed = /^(UTC|GMT|Z|(UTC|GMT)?[+-]\d\d?(:?\d\d)?)$/i.test(name) ? offsetOf(name) : NaN;
  if (!Number.isNaN(fixed)) return (local) => [local - fixed];

  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  } catch {
    throw new TypeError(
      `timeZone ${JSON.stringify(name)} is not known; write one like "Europe/Oslo" or "+01:00"`,
    );
  }
  const offsetAt = (instant: number): number =>
    offsetOf(format.format(instant).replace('\u2212', '-'));
  const daily = new Map<number, number>();
  const offsetOn = (day: number): number => {
    if (!daily.has(day)) daily.set(day, offsetAt(day * MILLIS_PER_DAY));
    return daily.get(day) ?? 0;
  };

  return (local) => {
    if (!(Math.abs(local) < 8e15)) return [];
    const day = Math.floor(local / MILLIS_PER_DAY);
    const [before, after] = [offsetOn(day - 1), offsetOn(day + 2)];
    if (before === after) return [local - before];
    return [before, after]
      .filter((offset) => offsetAt(local - offset) === offset)
      .map((offset) => local - offset);
  };
}
