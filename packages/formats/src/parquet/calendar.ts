import { MILLIS_PER_DAY, daysOf, fault, withLayout, type Column, type Fault } from '#encoder';
import type { DataType } from '#schema';
import type { SchemaElement } from '../hyparquet.js';
import { timeZoneNamed } from '../text/time-zone.js';
import { SPARK_SCHEMA, type KeyValues } from './declared.js';

// Spark 2, and later ones in their LEGACY mode, count as java.util.GregorianCalendar does: in the
// Julian calendar before 1582-10-15, and before 1900 with a zone's standard offset of today in
// place of its local mean time. Rebasing keeps the date and the time of day that the writer saw.

/** Moves a column's values to the proleptic Gregorian calendar. */
export type Rebase = (column: Column) => Column;

/** Says how a leaf is rebased, if it is. */
export type Calendar = (type: DataType, element: SchemaElement) => Rebase | undefined;

const FIRST_GREGORIAN_DAY = -141_427;
const MILLIS_OF_1900 = -2_208_988_800_000;
const TICKS_PER_SECOND = { s: 1n, ms: 1000n, us: 10n ** 6n, ns: 10n ** 9n };

/** March 1 of the Julian year 0, in days since 1970. */
const JULIAN_EPOCH = -719_470;

/** Zones whose offsets in Spark's tables are not those of today's time zone database. */
const REVISED_ZONES = new Set(
  `Africa/Blantyre Africa/Bujumbura Africa/Casablanca Africa/El_Aaiun Africa/Gaborone
  Africa/Harare Africa/Kigali Africa/Lubumbashi Africa/Lusaka Africa/Maputo America/Asuncion
  America/Chihuahua America/Godthab America/Matamoros America/Nipigon America/Nuuk
  America/Ojinaga America/Rainy_River America/Scoresbysund America/Thunder_Bay
  America/Yellowknife Antarctica/Casey Antarctica/Vostok Asia/Almaty Asia/Amman Asia/Choibalsan
  Asia/Damascus Asia/Manila Asia/Qostanay Europe/Uzhgorod Europe/Zaporozhye`.split(/\s+/),
);

/** By the rules of Spark's DataSourceUtils. `timeZone` stands in for one that the file lacks. */
export function calendarOf(metadata: KeyValues, createdBy: string, timeZone?: string): Calendar {
  const spark = (key: string): string | undefined => metadata.get(`org.apache.spark.${key}`);
  // The oldest releases wrote their schema, and not yet their version.
  const isOldest = metadata.has(SPARK_SCHEMA) && createdBy.startsWith('parquet-mr');
  const version = spark('version') ?? (isOldest ? '2.0' : undefined);
  const isLegacy = (key: string, before: string): boolean =>
    version !== undefined &&
    (spark(key) !== undefined || version.localeCompare(before, 'en', { numeric: true }) < 0);

  return (type, element) => {
    if (type.kind === 'date') {
      const isHive = metadata.get('writer.date.proleptic') === 'false';
      return isHive || isLegacy('legacyDateTime', '3.0') ? rebaseDates : undefined;
    }
    const [key, before] =
      element.type === 'INT96' ? ['legacyINT96', '3.1'] : ['legacyDateTime', '3.0'];
    if (type.kind !== 'timestamp' || !isLegacy(key, before)) return undefined;
    return timestampRebase(spark('timeZone') ?? timeZone);
  };
}

/** The day with the same year, month and day as a Julian one, or why there is none. */
function gregorianDay(day: number): number | string {
  if (day >= FIRST_GREGORIAN_DAY) return day;
  // Years start in March here, so that a leap day is the last of its year.
  const year = Math.floor((4 * (day - JULIAN_EPOCH) + 3) / 1461);
  const dayOfYear = day - JULIAN_EPOCH - Math.floor((1461 * year) / 4);
  const rebased = daysOf(year, 3, 1) + dayOfYear;
  if (dayOfYear < 365 || rebased < daysOf(year + 1, 3, 1)) return rebased;
  return `February 29 of ${year + 1} is in no other; correct the date in the source`;
}

function refusing(column: Column, reasons: ReadonlyMap<number, string>): Column {
  if (reasons.size === 0) return column;
  const faultAt = (slot: number): Fault | undefined => {
    const reason = reasons.get(slot);
    if (reason === undefined) return column.faultAt?.(slot);
    return fault('inexact', `the file is in the legacy calendar, and ${reason}`);
  };
  return { ...column, faultAt };
}

function rebaseDates(column: Column): Column {
  const dates = withLayout(column, 'number');
  if (dates.values.every((day) => day >= FIRST_GREGORIAN_DAY)) return column;
  const reasons = new Map<number, string>();
  const values = dates.values.map((day, slot) => {
    const rebased = gregorianDay(day);
    if (typeof rebased === 'number') return rebased;
    reasons.set(slot, rebased);
    return day;
  });
  return refusing({ ...dates, values }, reasons);
}

function timestampRebase(zoneName: string | undefined): Rebase {
  let rebaseMillis: ReturnType<typeof millisRebase> | undefined;
  return (column) => {
    const times = withLayout(column, 'timestamp');
    const perSecond = TICKS_PER_SECOND[times.unit];
    const first = BigInt(MILLIS_OF_1900 / 1000) * perSecond;
    if (times.values.every((ticks) => ticks >= first)) return column;
    const reasons = new Map<number, string>();
    const values = times.values.map((ticks, slot) => {
      if (ticks >= first) return ticks;
      // Offsets are whole seconds, so the fraction stays as it is.
      const millis = 1000 * Number((ticks - perSecond + 1n) / perSecond);
      const rebased = (rebaseMillis ??= millisRebase(zoneName))(millis);
      if (typeof rebased === 'number') return ticks + BigInt((rebased - millis) / 1000) * perSecond;
      reasons.set(slot, rebased);
      return ticks;
    });
    return refusing({ ...times, values }, reasons);
  };
}

/** Rebases an instant before 1900, or says why it cannot. */
function millisRebase(name: string | undefined): (millis: number) => number | string {
  if (name === undefined)
    return () => "a time before 1900 depends on the writer's zone; name that with timeZone";
  const remedy = "write it again with Spark's rebase modes set to CORRECTED";
  const zone = knownZone(name);
  if (!zone) return () => `the offsets of ${name} before 1900 are not certain; ${remedy}`;
  // Of January and July, one is in standard time.
  const standardOffset = Math.min(
    ...[0, 6].map((month) => Date.UTC(2026, month, 15)).map((local) => local - zone(local)[0]),
  );
  return (millis) => {
    const local = millis + standardOffset;
    const julianDay = Math.floor(local / MILLIS_PER_DAY);
    const day = gregorianDay(julianDay);
    if (typeof day === 'string') return day;
    const instants = zone(local + (day - julianDay) * MILLIS_PER_DAY);
    if (instants.length === 1) return instants[0];
    return `the clocks of ${name} skipped or repeated this time; ${remedy}`;
  };
}

function knownZone(name: string): ReturnType<typeof timeZoneNamed> | undefined {
  try {
    // Java and Intl disagree on what most abbreviations stand for.
    const isAbbreviation = /^(?!UTC|UCT|GMT|PRC|ROK)[A-Z]{3}(\d[A-Z]{3})?$/.test(name);
    return isAbbreviation || REVISED_ZONES.has(name) ? undefined : timeZoneNamed(name);
  } catch {
    return undefined;
  }
}
