import {
  checkDecimal,
  checkFloat,
  daysOfDate,
  exactMomentOfText,
  expected,
  fault,
  grown,
} from '#encoder';
import { momentOfText, parseBytes, storeMicros, unscaledOf, type Column } from '#encoder';
import { describeValue } from '#errors';
import type { AtomTarget, DecimalType } from '#schema';
import { bitmapOf } from '../column-ops.js';
import { Builder, SpanBuilder, VALUE } from './builder.js';
import { scanDays, scanDouble, scanInteger, scanLong, scanMoment } from './scan.js';
import { hasBytesAt, utf8 } from './window.js';

/** Fills a column of a type without parts, from text. */
export interface AtomBuilder extends Builder {
  /** Takes the commonest spellings, and says whether this was one. */
  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean;
  /** Takes the plain spelling of any value, or throws a `Fault`. */
  set(slot: number, text: string): void;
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
    default:
      return new StringBuilder();
  }
}

function integerOf(text: string, bits: number): bigint {
  const most = 2n ** BigInt(bits - 1) - 1n;
  const value = /^[+-]?\d{1,400}$/.test(text) ? BigInt(text) : undefined;
  if (value !== undefined && value <= most && value >= -most - 1n) return value;
  const code = value === undefined ? 'invalid_value' : 'out_of_range';
  throw expected(`a whole number from ${-most - 1n} to ${most}`, text, code);
}

/** Holds `width` 32-bit words a slot. */
abstract class WordBuilder extends Builder {
  protected words = new Int32Array(0);
  readonly #width: number;

  constructor(width: number) {
    super();
    this.#width = width;
  }

  protected grow(capacity: number): void {
    this.words = grown(this.words, capacity * this.#width);
  }

  protected values(length: number): Column {
    return { layout: 'number', length, values: this.words };
  }

  protected store(slot: number, word: number): true {
    this.words[slot] = word;
    return this.mark(slot);
  }

  protected storeWide(slot: number, value: bigint): void {
    for (let word = 0; word < this.#width; word++) {
      this.words[slot * this.#width + word] = Number(BigInt.asIntN(32, value >> BigInt(32 * word)));
    }
    this.mark(slot);
  }

  protected mark(slot: number): true {
    this.states[slot] = VALUE;
    return true;
  }

  protected longs(): BigInt64Array {
    return new BigInt64Array(this.words.buffer);
  }
}

class VoidBuilder extends WordBuilder implements AtomBuilder {
  constructor() {
    super(1);
  }

  scan(): boolean {
    return false;
  }

  set(_: number, text: string): void {
    throw expected('no value', text);
  }

  protected override values(length: number): Column {
    return { layout: 'null', length };
  }
}

const [TRUE, FALSE] = ['true', 'false'].map(utf8);

class BooleanBuilder extends WordBuilder implements AtomBuilder {
  constructor() {
    super(1);
  }

  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    const word = end - start === TRUE.length ? TRUE : FALSE;
    return (
      end - start === word.length &&
      hasBytesAt(bytes, start, word) &&
      this.store(slot, word === TRUE ? 1 : 0)
    );
  }

  set(slot: number, text: string): void {
    if (text !== 'true' && text !== 'false') throw expected('true or false', text, 'invalid_value');
    this.store(slot, text === 'true' ? 1 : 0);
  }

  protected override values(length: number): Column {
    const { words } = this;
    return { layout: 'bits', length, bits: bitmapOf(length, (slot) => words[slot] === 1) };
  }
}

class IntegerBuilder extends WordBuilder implements AtomBuilder {
  readonly #bits: number;

  constructor(bits: number) {
    super(1);
    this.#bits = bits;
  }

  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    const value = scanInteger(bytes, start, end);
    const spare = 32 - this.#bits;
    return (value << spare) >> spare === value && this.store(slot, value);
  }

  set(slot: number, text: string): void {
    this.store(slot, Number(integerOf(text, this.#bits)));
  }
}

class LongBuilder extends WordBuilder implements AtomBuilder {
  constructor() {
    super(2);
  }

  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    return scanLong(bytes, start, end, this.words, 2 * slot) && this.mark(slot);
  }

  set(slot: number, text: string): void {
    this.storeWide(slot, integerOf(text, 64));
  }

  protected override values(length: number): Column {
    return { layout: 'long', length, values: this.longs() };
  }
}

const NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i;

class DoubleBuilder extends Builder implements AtomBuilder {
  #values = new Float64Array(0);
  readonly #isFloat: boolean;

  constructor(isFloat: boolean) {
    super();
    this.#isFloat = isFloat;
  }

  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    const value = scanDouble(bytes, start, end);
    if (!(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) return false;
    this.#store(slot, value);
    return true;
  }

  set(slot: number, text: string): void {
    const value = Number(text);
    const parts = NUMBER.exec(text);
    if (!parts && !/^(NaN|-?Infinity)$/.test(text))
      throw expected('a number', text, 'invalid_value');
    const isLost = parts && (!Number.isFinite(value) || (value === 0 && /^[^e]*[1-9]/i.test(text)));
    if (isLost) throw expected('a number that a DOUBLE can hold', text, 'out_of_range');
    if (!this.#isFloat && changesAsDouble(text)) {
      const remedy = 'declare the field bigint, Decimal or string';
      const change = `${describeValue(text)} would become ${withoutExponent(String(value))} as a number`;
      throw fault('inexact', `${change}; ${remedy}`);
    }
    this.#store(slot, value);
  }

  #store(slot: number, value: number): void {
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

/** Whether the text is a whole number that the nearest double neither equals nor prints back. */
export function changesAsDouble(text: string): boolean {
  const digits = /^[+-]?0*(\d{16,})(?:\.0*)?$/.exec(text)?.[1];
  if (digits === undefined) return false;
  const value = Number(digits);
  if (!Number.isFinite(value)) return true;
  return BigInt(value) !== BigInt(digits) && withoutExponent(String(value)) !== digits;
}

/** `1.5e2` is `150`. Any other text stays as it is. */
export function withoutExponent(text: string): string {
  const parts = /e/i.test(text) ? NUMBER.exec(text) : null;
  if (!parts) return text;
  const [, sign, whole, fraction = '', exponent] = parts;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const split = Math.max(0, point);
  return `${sign}${digits.slice(0, split) || '0'}${split < digits.length ? '.' : ''}${digits.slice(split)}`;
}

class DecimalBuilder extends WordBuilder implements AtomBuilder {
  readonly #type: DecimalType;

  constructor(type: DecimalType) {
    super(4);
    this.#type = type;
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

  set(slot: number, text: string): void {
    if (!NUMBER.test(text)) throw expected('a decimal number', text, 'invalid_value');
    this.storeWide(slot, unscaledOf(checkDecimal(withoutExponent(text), this.#type)));
  }

  protected override values(length: number): Column {
    return { layout: 'decimal', length, values: this.longs() };
  }
}

class DateBuilder extends WordBuilder implements AtomBuilder {
  constructor() {
    super(1);
  }

  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    const days = end - start === 10 ? scanDays(bytes, start) : NaN;
    return !Number.isNaN(days) && this.store(slot, days);
  }

  set(slot: number, text: string): void {
    this.store(slot, daysOfDate(text));
  }
}

class TimestampBuilder extends WordBuilder implements AtomBuilder {
  readonly #isInstant: boolean;
  readonly #needsZone: boolean;
  readonly #isFloored: boolean;

  constructor({ kind, holds }: AtomTarget, isUtc: boolean) {
    super(2);
    this.#isInstant = kind === 'timestamp';
    this.#needsZone = this.#isInstant && !isUtc;
    this.#isFloored = holds === 'millis';
  }

  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    const hasZone = this.#isInstant && bytes[end - 1] === 0x5a;
    if (!hasZone && this.#needsZone) return false;
    return (
      scanMoment(bytes, start, hasZone ? end - 1 : end, this.words, 2 * slot) && this.mark(slot)
    );
  }

  set(slot: number, text: string): void {
    const read = this.#isFloored ? momentOfText : exactMomentOfText;
    const { millis, micros } = read(text, this.#isInstant ? 'Z' : '');
    storeMicros(this.words, 2 * slot, millis, micros);
    this.mark(slot);
  }

  protected override values(length: number): Column {
    return { layout: 'timestamp', unit: 'us', length, values: this.longs() };
  }
}

export class StringBuilder extends SpanBuilder implements AtomBuilder {
  #data = new Uint8Array(0);

  /** Whether the bytes are UTF-8 is found when they are read. */
  scan(slot: number, bytes: Uint8Array, start: number, end: number): boolean {
    this.append(slot, bytes, start, end);
    return true;
  }

  set(slot: number, text: string): void {
    if (!text.isWellFormed())
      throw expected('text without a lone surrogate', text, 'invalid_value');
    const bytes = utf8(text);
    this.append(slot, bytes, 0, bytes.length);
  }

  append(slot: number, bytes: Uint8Array, start: number, end: number): void {
    const first = this.size;
    this.size += end - start;
    if (this.size > this.#data.length)
      this.#data = grown(this.#data, Math.max(this.size, 16 * this.states.length));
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
  override scan(): boolean {
    return false;
  }

  override set(slot: number, base64: string): void {
    const bytes = parseBytes(base64);
    this.append(slot, bytes, 0, bytes.length);
  }
}
