import { describeValue } from '#errors';
import { grown, halvesOf } from '../columns/buffers.js';
import { withLayout, type Column } from '../columns/column.js';
import type { ColumnWriter } from '../converter.js';
import { expected, fault, type Fault } from '../fault.js';
import { MAX_MILLIS, formatMoment, parseMoment } from '../kernels/calendar.js';
import type { Moment, ParsedMoment } from '../kernels/calendar.js';
import { TICKS_PER_MILLI, loadMillis, loadNanosOfMilli, storeMicros } from '../kernels/ticks.js';
import { isDate } from '../objects.js';
import { input } from '../unsafe-row/input.js';
import { output } from '../unsafe-row/output.js';
import { sameInEveryForm, type Leaf } from './leaf.js';

/** What ends the text of a timestamp: `Z` for an instant, nothing for a local time. */
type Zone = 'Z' | '';

export function checkRange(millis: number): number {
  if (Math.abs(millis) <= MAX_MILLIS) return millis;
  throw fault('out_of_range', 'the date is outside the years -271821 to 275760');
}

export function momentOfText(value: unknown, zone: Zone): ParsedMoment {
  const moment = typeof value === 'string' ? parseMoment(value) : undefined;
  if (moment?.hasZone !== (zone === 'Z')) throw notATime(value, zone);
  checkRange(moment.millis);
  return moment;
}

function notATime(value: unknown, zone: Zone): Fault {
  const what = `a time ${zone ? 'with a' : 'with no'} zone, such as "2024-02-29T12:34:56${zone}"`;
  return expected(what, value, typeof value === 'string' ? 'invalid_value' : 'wrong_type');
}

/** No time is shorter than `2024-02-29T12:34`. */
function screenTime(input: unknown, zone: Zone): Fault | undefined {
  return typeof input === 'string' && input.length >= 16 ? undefined : notATime(input, zone);
}

function finerThanMicros(text: string): Fault {
  const message = `${describeValue(text)} is finer than the microseconds that a timestamp keeps`;
  return fault('inexact', `${message}; truncate it, or use a Date, which keeps milliseconds`);
}

export function exactMomentOfText(value: unknown, zone: Zone): Moment {
  const moment = momentOfText(value, zone);
  if (moment.nanos !== 0) throw finerThanMicros(String(value));
  return moment;
}

abstract class TimestampWriter implements ColumnWriter {
  #halves: Int32Array;
  #used = 0;

  constructor(capacity: number) {
    this.#halves = new Int32Array(capacity * 2);
  }

  abstract write(value: unknown): void;

  protected push(millis: number, micros: number): void {
    const at = this.#used;
    if (at === this.#halves.length) this.#halves = grown(this.#halves, at + 2);
    storeMicros(this.#halves, at, millis, micros);
    this.#used = at + 2;
  }

  pad(): void {
    this.push(0, 0);
  }

  finish(): Column {
    const length = this.#used / 2;
    const values = new BigInt64Array(this.#halves.buffer, 0, length);
    return { layout: 'timestamp', unit: 'us', length, values };
  }
}

function ticksOf(column: Column): { halves: Int32Array; ticksPerMilli: number } {
  const { values, unit } = withLayout(column, 'timestamp');
  return { halves: halvesOf(values), ticksPerMilli: TICKS_PER_MILLI[unit] };
}

function millisOfDate(value: unknown): number {
  if (!isDate(value)) throw expected('a Date', value);
  const millis = value.getTime();
  if (Number.isNaN(millis)) throw fault('invalid_value', 'the Date is invalid: its time is NaN');
  return millis;
}

function dateOfText(text: unknown): Date {
  return new Date(momentOfText(text, 'Z').millis);
}

function loadDate(halves: Int32Array, at: number, ticksPerMilli: number): Date {
  return new Date(checkRange(loadMillis(halves, at, ticksPerMilli)));
}

class DateWriter extends TimestampWriter {
  write(value: unknown): void {
    this.push(millisOfDate(value), 0);
  }
}

export const dateLeaf: Leaf = {
  type: { kind: 'timestamp' },
  toRow: (value) => `${formatMoment(millisOfDate(value), 0)}Z`,
  fromRow: dateOfText,
  toJson: (value) => new Date(millisOfDate(value)).toISOString(),
  parse: (input) =>
    typeof input !== 'string' && isDate(input) ? new Date(millisOfDate(input)) : dateOfText(input),
  screen: (input) =>
    typeof input === 'object' && input !== null ? undefined : screenTime(input, 'Z'),
  writer: (capacity) => new DateWriter(capacity),
  reader(column) {
    const { halves, ticksPerMilli } = ticksOf(column);
    return { read: (index) => loadDate(halves, 2 * index, ticksPerMilli) };
  },
  packer: () => (value, slot) => {
    storeMicros(output.halves, slot >> 2, millisOfDate(value), 0);
  },
  unpacker: () => (slot) => loadDate(input.halves, slot >> 2, TICKS_PER_MILLI.us),
};

function isoTimestampLeaf(kind: 'timestamp' | 'timestamp_ntz', zone: Zone): Leaf {
  class TextWriter extends TimestampWriter {
    write(value: unknown): void {
      const { millis, micros } = exactMomentOfText(value, zone);
      this.push(millis, micros);
    }
  }

  const loadText = (halves: Int32Array, at: number, ticksPerMilli: number): string => {
    const millis = checkRange(loadMillis(halves, at, ticksPerMilli));
    const nanos = loadNanosOfMilli(halves, at, ticksPerMilli);
    const text = formatMoment(millis, Math.floor(nanos / 1000));
    if (nanos % 1000 === 0) return text + zone;
    throw finerThanMicros(text + String(nanos % 1000).padStart(3, '0') + zone);
  };

  return {
    type: { kind },
    ...sameInEveryForm((value) => {
      const { millis, micros } = exactMomentOfText(value, zone);
      return formatMoment(millis, micros) + zone;
    }),
    screen: (input) => screenTime(input, zone),
    writer: (capacity) => new TextWriter(capacity),
    reader(column) {
      const { halves, ticksPerMilli } = ticksOf(column);
      return { read: (index) => loadText(halves, 2 * index, ticksPerMilli) };
    },
    packer: () => (value, slot) => {
      const { millis, micros } = exactMomentOfText(value, zone);
      storeMicros(output.halves, slot >> 2, millis, micros);
    },
    unpacker: () => (slot) => loadText(input.halves, slot >> 2, TICKS_PER_MILLI.us),
  };
}

export const isoInstantLeaf: Leaf = isoTimestampLeaf('timestamp', 'Z');
export const isoDateTimeLeaf: Leaf = isoTimestampLeaf('timestamp_ntz', '');
