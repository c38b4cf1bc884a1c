import { Fault, asFault, decodeUtf8, fault } from '#encoder';
import { holdsJson, type AtomTarget } from '#schema';
import { INTEGER_BITS, atomBuilder, type AtomBuilder } from '../builders/atoms.js';
import { NULL } from '../builders/builder.js';
import { EPOCH_REMEDY } from '../text/epoch.js';
import { FAMILIES, isFractional, type Family } from '../text/family.js';
import { specialNumber } from '../text/numbers.js';
import { atomOf, withoutExponent } from '../text/parse.js';
import { Spelling } from '../text/spelling.js';
import type { ReadContext, ValueReader } from './reader.js';
import { OPEN_ARRAY, OPEN_OBJECT, QUOTE, type Scanner } from './scanner.js';

const LETTER_N = 0x6e;

const EXPECTED: Readonly<Record<Family, string>> = {
  void: 'null',
  boolean: 'true or false',
  whole: 'a number',
  decimal: 'a number',
  floating: 'a number',
  string: 'text',
  binary: 'base64 text',
  time: 'a date in quotes',
};

export class AtomReader implements ValueReader {
  readonly builder: AtomBuilder;
  readonly #context: ReadContext;
  readonly #spelling: Spelling;
  /** Any value is taken, as the JSON that it is written as. */
  readonly #isText: boolean;
  /** A string is kept with its quotes. */
  readonly #keepsQuotes: boolean;
  readonly #takesStrings: boolean;
  readonly #takesBare: boolean;
  readonly #takesEpoch: boolean;
  readonly #allowsScan: boolean;

  constructor(type: AtomTarget, context: ReadContext) {
    this.#context = context;
    this.#spelling = new Spelling(type, context.locale);
    this.builder = atomBuilder(type, this.#spelling.isUtc);
    const { family } = this.#spelling;
    this.#isText = FAMILIES[type.kind] === 'string';
    this.#keepsQuotes = holdsJson(type) && type.holds === 'json';
    this.#takesBare = family === 'number' || type.kind === 'boolean';
    this.#takesEpoch = this.#spelling.takesEpoch;
    // Writers quote the numbers that a double would not hold.
    this.#takesStrings = !this.#takesBare || type.kind === 'long' || type.kind === 'decimal';
    this.#allowsScan = family !== 'time' || this.#spelling.allowsScan;
  }

  read(scanner: Scanner, slot: number): void {
    const first = scanner.peek();
    if (first === QUOTE && this.#takesStrings && !this.#keepsQuotes) {
      scanner.string();
      this.readString(scanner, slot);
    } else if (
      this.#takesBare &&
      first !== OPEN_OBJECT &&
      first !== OPEN_ARRAY &&
      first !== LETTER_N &&
      first !== QUOTE
    ) {
      scanner.bare();
      if (!this.builder.scan(slot, scanner.bytes, scanner.start, scanner.end))
        this.#setBare(scanner, slot);
    } else if (first === LETTER_N) {
      scanner.bare();
      this.builder.states[slot] = NULL;
    } else {
      this.#readOther(scanner, slot, first);
    }
  }

  // The rarer cases are apart: a method that makes a closure pays for that on every call.

  #readOther(scanner: Scanner, slot: number, first: number): void {
    const start = scanner.at;
    if (this.#isText) {
      scanner.skip();
      this.builder.scan(slot, scanner.bytes, scanner.start, scanner.end);
      return;
    }
    if (first === QUOTE) {
      scanner.string();
      const text = scanner.text();
      const isFloat = isFractional(this.#spelling.type);
      const special = text === '-0.0' ? text : specialNumber(text);
      if (isFloat && special !== undefined) return this.#set(slot, () => special);
      scanner.at = start;
    }
    const { kind } = this.#spelling.type;
    const isNumber = first === 0x2d || (first >= 0x30 && first <= 0x39);
    if (isNumber && this.#takesEpoch) {
      scanner.bare();
      return this.#set(slot, () => this.#spelling.timeOrFault(scanner.raw(), '.'));
    }
    const hint = isNumber && kind.startsWith('timestamp') ? ` (for a number, ${EPOCH_REMEDY})` : '';
    this.#context.refuse(scanner, this.builder, slot, EXPECTED[FAMILIES[kind]] + hint);
  }

  /** Takes the string that was just scanned, which may be a key. */
  readString(scanner: Scanner, slot: number): void {
    const { bytes, start, end } = scanner;
    const isPlain = !scanner.hasEscapes && this.#allowsScan;
    if (!isPlain || !this.builder.scan(slot, bytes, start, end)) this.#setString(scanner, slot);
  }

  #setString(scanner: Scanner, slot: number): void {
    const { bytes, start, end } = scanner;
    this.#set(slot, () => {
      const text = scanner.text();
      if (text.includes('\ufffd') && decodeUtf8(bytes.subarray(start, end)) === undefined) {
        throw fault('malformed', 'the bytes of this string are not UTF-8');
      }
      if (this.#spelling.type.kind === 'binary') return this.#context.asBase64(text);
      return this.#spelling.family === 'time' ? this.#spelling.timeOrFault(text.trim()) : text;
    });
  }

  /** JSON has one kind of number, so `2.0` and `2e3` are whole. */
  #setBare(scanner: Scanner, slot: number): void {
    const text = scanner.raw();
    const isWhole = this.#spelling.type.kind in INTEGER_BITS;
    this.#set(slot, () => (isWhole ? withoutExponent(text).replace(/\.0+$/, '') : text));
  }

  #set(slot: number, plain: () => string | Fault): void {
    const found = this.#store(slot, plain);
    if (!found) return;
    this.builder.states[slot] = NULL;
    for (const { code, message } of found.issues) this.#context.report(code, message);
  }

  #store(slot: number, plain: () => string | Fault): Fault | undefined {
    try {
      const text = plain();
      const value = text instanceof Fault ? text : atomOf(this.#spelling.type, text);
      if (value instanceof Fault) return value;
      this.builder.set(slot, value);
      return undefined;
    } catch (thrown) {
      return asFault(thrown);
    }
  }
}
