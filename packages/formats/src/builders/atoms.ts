import { bitmapSize, checkFloat, grown, type Column } from '#encoder';
import type { AtomTarget, DecimalType } from '#schema';
import { hasBytesAt, utf8 } from '../text/window.js';
import { Builder, SpanBuilder, VALUE } from './builder.js';
import { scanDays, scanDouble, scanInteger, scanLong, scanMoment } from './scan.js';
import { takeDays, takeDouble, takeInteger, takeLong, takeMoment, takeText } from './take.js';

/**
 * A value as a column stores it. LONG, a decimal's unscaled digits and a timestamp's microseconds
 * are bigints; other numbers and a date's days are numbers; a string is its UTF-8.
 */
export type AtomValue = boolean | number | bigint | Uint8Array;

/** Fills a column of a type without parts. */
export interface AtomBuilder extends Builder {
  /** The caller has checked that the value is within the type's range. */
  set(slot: number, value: AtomValue): void;
  /** A fast path for text: takes the commonest spellings, and says whether this was one. */
  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean;
  /**
   * `scan`, for a value whose end is not known: gives where it stopped, or -1. If that is not the
   * end of the cell, the caller sets the slot anew. `take.ts` says what must follow `start`.
   */
  take(slot: number, view: DataView, start: number, separator: number): number;
  /** For text: how many bytes it has, and room for more. */
  readonly textSize?: number;
  reserveText?(size: number): void;
}

export const INTEGER_BITS: Partial<Record<string, number>> = {
  byte: 8,
  short: 16,
  integer: 32,
  long: 64,
};

/** `isUtc` says that a time without a zone may be taken for one in UTC. */
export function atomBuilder(type: AtomTarget, isUtc = true): AtomBuilder {
  switch (type.kind) {
    case 'void':
      return new VoidBuilder();
    case 'boolean':
      return new BooleanBuilder();
    case 'byte':
    case 'short':
    case 'integer':
      return new IntegerBuilder(INTEGER_BITS[type.kind] ?? 32);
    case 'long':
      return new LongBuilder();
    case 'float':
    case 'double':
      return new DoubleBuilder(type.kind === 'float');
    case 'decimal':
      return new DecimalBuilder(type);
    case 'date':
      return new DateBuilder();
    case 'timestamp':
    case 'timestamp_ntz':
      return new TimestampBuilder(type, isUtc);
    case 'binary':
      return new BinaryBuilder();
    case 'string':
    case 'char':
    case 'varchar':
      return new StringBuilder();
  }
}

/** Holds `width` 32-bit words a slot. */
abstract class WordBuilder extends Builder {
  protected words = new Int32Array(0);
  /** The same memory, if a slot has several words. */
  protected longs = new BigInt64Array(0);
  readonly #width: number;

  constructor(width = 1) {
    super();
    this.#width = width;
  }

  protected grow(capacity: number): void {
    this.words = grown(this.words, capacity * this.#width);
    if (this.#width > 1) this.longs = new BigInt64Array(this.words.buffer);
  }

  protected values(length: number): Column {
    return { layout: 'number', length, values: this.words };
  }

  protected store(slot: number, word: number): true {
    this.words[slot] = word;
    return this.mark(slot);
  }

  set(slot: number, value: AtomValue): void {
    const width = this.#width;
    if (width === 1) this.words[slot] = Number(value);
    else this.longs[(slot * width) >> 1] = value as bigint;
    if (width === 4) this.longs[2 * slot + 1] = (value as bigint) >> 64n;
    this.mark(slot);
  }

  protected mark(slot: number): true {
    this.states[slot] = VALUE;
    return true;
  }

  abstract take(slot: number, view: DataView, start: number): number;
}

class VoidBuilder extends WordBuilder {
  take(): number {
    return -1;
  }

  scan(): boolean {
    return false;
  }

  protected override values(length: number): Column {
    return { layout: 'null', length };
  }
}

const [TRUE, FALSE] = ['true', 'false'].map(utf8);

class BooleanBuilder extends WordBuilder {
  take(slot: number, view: DataView, start: number): number {
    const word = view.getInt32(start, true);
    const isTrue = word === 0x65757274;
    if (!isTrue && (word !== 0x736c6166 || view.getUint8(start + 4) !== 0x65)) return -1;
    this.words[slot] = isTrue ? 1 : 0;
    this.states[slot] = VALUE;
    return start + (isTrue ? 4 : 5);
  }

  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    const word = end - start === TRUE.length ? TRUE : FALSE;
    return (
      end - start === word.length &&
      hasBytesAt(bytes, start, word) &&
      this.store(slot, word === TRUE ? 1 : 0)
    );
  }

  protected override values(length: number): Column {
    const { words } = this;
    const bits = new Uint8Array(bitmapSize(length));
    for (let slot = 0; slot < length; slot++) bits[slot >> 3] |= words[slot] << (slot & 7);
    return { layout: 'bits', length, bits };
  }
}

class IntegerBuilder extends WordBuilder {
  readonly #bits: number;

  constructor(bits: number) {
    super();
    this.#bits = bits;
  }

  take(slot: number, view: DataView, start: number): number {
    const end = takeInteger(view, start, this.words, slot);
    const spare = 32 - this.#bits;
    this.states[slot] = VALUE;
    return (this.words[slot] << spare) >> spare === this.words[slot] ? end : -1;
  }

  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    const value = scanInteger(bytes, start, end);
    const spare = 32 - this.#bits;
    return (value << spare) >> spare === value && this.store(slot, value);
  }
}

class LongBuilder extends WordBuilder {
  constructor() {
    super(2);
  }

  take(slot: number, view: DataView, start: number): number {
    this.states[slot] = VALUE;
    return takeLong(view, start, this.words, 2 * slot);
  }

  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    return scanLong(bytes, start, end, this.words, 2 * slot) && this.mark(slot);
  }

  protected override values(length: number): Column {
    return { layout: 'long', length, values: this.longs };
  }
}

class DoubleBuilder extends Builder implements AtomBuilder {
  #values = new Float64Array(0);
  readonly #isFloat: boolean;

  constructor(isFloat: boolean) {
    super();
    this.#isFloat = isFloat;
  }

  take(slot: number, view: DataView, start: number): number {
    const end = takeDouble(view, start, this.#values, slot);
    if (this.#isFloat) this.#values[slot] = Math.fround(this.#values[slot]);
    this.states[slot] = VALUE;
    return end;
  }

  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    const value = scanDouble(bytes, start, end);
    if (!(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) return false;
    this.set(slot, value);
    return true;
  }

  set(slot: number, value: number): void {
    this.#values[slot] = this.#isFloat ? checkFloat(value) : value;
    this.states[slot] = VALUE;
  }

  protected grow(capacity: number): void {
    this.#values = grown(this.#values, capacity);
  }

  protected values(length: number): Column {
    return { layout: 'number', length, values: this.#values };
  }
}

class DecimalBuilder extends WordBuilder {
  readonly #type: DecimalType;

  constructor(type: DecimalType) {
    super(4);
    this.#type = type;
  }

  take(): number {
    return -1;
  }

  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    const { precision, scale } = this.#type;
    const isPlain =
      end - start <= 15 &&
      (scale === 0
        ? !bytes.subarray(start, end).includes(0x2e)
        : end - scale > start && bytes[end - scale - 1] === 0x2e);
    const unscaled = isPlain ? Math.round(scanDouble(bytes, start, end) * 10 ** scale) : NaN;
    if (!(Math.abs(unscaled) < 10 ** precision)) return false;
    const { words } = this;
    words[4 * slot] = unscaled;
    words[4 * slot + 1] = Math.floor(unscaled / 2 ** 32);
    words[4 * slot + 2] = words[4 * slot + 3] = unscaled < 0 ? -1 : 0;
    return this.mark(slot);
  }

  protected override values(length: number): Column {
    return { layout: 'decimal', length, values: this.longs };
  }
}

class DateBuilder extends WordBuilder {
  take(slot: number, view: DataView, start: number): number {
    const days = takeDays(view, start);
    this.store(slot, days);
    return Number.isNaN(days) ? -1 : start + 10;
  }

  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    const days = end - start === 10 ? scanDays(bytes, start) : NaN;
    return !Number.isNaN(days) && this.store(slot, days);
  }
}

class TimestampBuilder extends WordBuilder {
  readonly #isInstant: boolean;
  readonly #needsZone: boolean;

  constructor({ kind }: AtomTarget, isUtc: boolean) {
    super(2);
    this.#isInstant = kind === 'timestamp';
    this.#needsZone = this.#isInstant && !isUtc;
  }

  take(slot: number, view: DataView, start: number): number {
    const end = takeMoment(view, start, this.words, 2 * slot);
    if (end < 0) return -1;
    this.states[slot] = VALUE;
    if (this.#isInstant && view.getUint8(end) === 0x5a) return end + 1;
    return this.#needsZone ? -1 : end;
  }

  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    const hasZone = this.#isInstant && bytes[end - 1] === 0x5a;
    if (!hasZone && this.#needsZone) return false;
    return (
      scanMoment(bytes, start, hasZone ? end - 1 : end, this.words, 2 * slot) && this.mark(slot)
    );
  }

  protected override values(length: number): Column {
    return { layout: 'timestamp', unit: 'us', length, values: this.longs };
  }
}

class StringBuilder extends SpanBuilder implements AtomBuilder {
  #data = new Uint8Array(0);
  #view = new DataView(this.#data.buffer);

  get textSize(): number {
    return this.size;
  }

  reserveText(size: number): void {
    if (size <= this.#data.length) return;
    this.#data = grown(this.#data, size);
    this.#view = new DataView(this.#data.buffer);
  }

  take(slot: number, view: DataView, start: number, separator: number): number {
    const first = this.size;
    const end = takeText(view, start, separator, this.#view, first, this.#data.length);
    if (end < 0) return -1;
    this.starts[slot] = first;
    this.ends[slot] = this.size = first + end - start;
    this.states[slot] = VALUE;
    return end;
  }

  set(slot: number, bytes: Uint8Array): void {
    this.#append(slot, bytes, 0, bytes.length);
  }

  /** Whether the bytes are UTF-8 is found when they are read. */
  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    this.#append(slot, bytes, start, end);
    return true;
  }

  #append(slot: number, bytes: Uint8Array, start: number, end: number): void {
    const first = this.size;
    this.size += end - start;
    if (this.size > this.#data.length)
      this.reserveText(Math.max(this.size, 16 * this.states.length));
    const data = this.#data;
    // A call to `set` costs more than a loop over a short string does.
    if (end - start > 64) data.set(bytes.subarray(start, end), first);
    else for (let from = start | 0, to = first | 0; from < end; from++) data[to++] = bytes[from];
    this.close(slot, first);
  }

  protected values(length: number): Column {
    const { starts, ends } = this;
    return { layout: 'bytes', length, starts, ends, data: this.#data.subarray(0, this.size) };
  }
}

class BinaryBuilder extends StringBuilder {
  override take(): number {
    return -1;
  }

  override scan(): boolean {
    return false;
  }
}
