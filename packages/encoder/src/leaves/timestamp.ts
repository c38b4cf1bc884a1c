import { describeValue } from '#errors';
import { halvesOf } from '../columns/buffers.js';
import { withLayout, type Column } from '../columns/column.js';
import { FixedWriter } from '../columns/writers.js';
import { expected, fault, type Fault } from '../fault.js';
import { MAX_MILLIS, formatMoment, parseMoment } from '../kernels/calendar.js';
import type { Moment, ParsedMoment } from '../kernels/calendar.js';
import { TICKS_PER_MILLI, loadMillis, loadNanosOfMilli, storeMicros } from '../kernels/ticks.js';
import { isDate } from '../objects.js';
import type { LeafFunctions } from '../row-format.js';
import { sameInEveryForm, storedAs, type Leaf } from './leaf.js';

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

type Store = LeafFunctions['halves'][0];
type Load = LeafFunctions['halves'][1];

class TimestampWriter extends FixedWriter<Int32Array> {
  readonly #store: Store;

  constructor(capacity: number, store: Store) {
    super(new Int32Array(capacity * 2));
    this.#store = store;
  }

  write(value: unknown): void {
    const low = this.claim();
    this.claim();
    this.#store(value, this.values, low);
  }

  override pad(): void {
    this.claim();
    this.claim();
  }

  override finish(): Column {
    const length = this.length / 2;
    const values = new BigInt64Array(this.values.buffer, 0, length);
    return { layout: 'timestamp', unit: 'us', length, values };
  }
}

/** The methods that store a leaf as ticks, in columns and in rows. */
function storedAsTicks(
  store: Store,
  load: Load,
): Pick<Leaf, 'writer' | 'reader' | 'packer' | 'unpacker'> {
  return {
    writer: (capacity) => new TimestampWriter(capacity, store),
    reader(column) {
      const { values, unit } = withLayout(column, 'timestamp');
      const halves = halvesOf(values);
      const ticksPerMilli = TICKS_PER_MILLI[unit];
      return { read: (index) => load(halves, 2 * index, ticksPerMilli) };
    },
    ...storedAs('halves', store, load),
  };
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

function storeDate(value: unknown, halves: Int32Array, at: number): void {
  storeMicros(halves, at, millisOfDate(value), 0);
}

function loadDate(halves: Int32Array, at: number, ticksPerMilli: number): Date {
  return new Date(checkRange(loadMillis(halves, at, ticksPerMilli)));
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
  ...storedAsTicks(storeDate, loadDate),
};

function isoTimestampLeaf(kind: 'timestamp' | 'timestamp_ntz', zone: Zone): Leaf {
  const storeText = (value: unknown, halves: Int32Array, at: number): void => {
    const { millis, micros } = exactMomentOfText(value, zone);
    storeMicros(halves, at, millis, micros);
  };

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
    ...storedAsTicks(storeText, loadText),
  };
}

export const isoInstantLeaf: Leaf = isoTimestampLeaf('timestamp', 'Z');
export const isoDateTimeLeaf: Leaf = isoTimestampLeaf('timestamp_ntz', '');
