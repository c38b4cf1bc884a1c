import { Fault, decodeUtf8, fault } from '#encoder';
import { holdsJson, isText, type AtomTarget } from '#schema';
import { INTEGER_BITS, atomBuilder, withoutExponent, type AtomBuilder } from '../text/atoms.js';
import { NULL } from '../text/builder.js';
import { specialNumber } from '../text/numbers.js';
import { Spelling } from '../text/spelling.js';
import type { Reading, ValueReader } from './reader.js';
import { OPEN_ARRAY, OPEN_OBJECT, QUOTE, type Scanner } from './scanner.js';

const LETTER_N = 0x6e;

export class AtomReader implements ValueReader {
  readonly builder: AtomBuilder;
  readonly #reading: Reading;
  readonly #spelling: Spelling;
  /** Any value is taken, as the JSON that it is written as. */
  readonly #isText: boolean;
  /** A string is kept with its quotes. */
  readonly #keepsQuotes: boolean;
  readonly #takesStrings: boolean;
  readonly #takesBare: boolean;
  readonly #allowsScan: boolean;

  constructor(type: AtomTarget, reading: Reading) {
    this.#reading = reading;
    this.#spelling = new Spelling(type, reading.locale);
    this.builder = atomBuilder(type, this.#spelling.isUtc);
    const { family } = this.#spelling;
    this.#isText = isText(type);
    this.#keepsQuotes = holdsJson(type) && type.holds === 'json';
    this.#takesBare = family === 'number' || type.kind === 'boolean';
    // Writers quote the numbers that a double would not hold.
    this.#takesStrings = !this.#takesBare || type.kind === 'long' || type.kind === 'decimal';
    this.#allowsScan = family !== 'time' || this.#spelling.allowsScan;
  }

  read(scanner: Scanner, slot: number): void {
    const { builder } = this;
    const first = scanner.peek();
    const start = scanner.at;
    if (first === QUOTE && !this.#keepsQuotes) {
      scanner.string();
      if (this.#takesStrings) return this.readString(scanner, slot);
      const text = scanner.text();
      const isFloat =
        this.#spelling.family === 'number' && !(this.#spelling.type.kind in INTEGER_BITS);
      const special = text === '-0.0' ? text : specialNumber(text);
      if (isFloat && special !== undefined) return this.#set(slot, () => special);
      scanner.at = start;
    } else if (first !== LETTER_N && this.#isText) {
      scanner.skip();
      builder.scan(slot, scanner.bytes, scanner.start, scanner.end);
      return;
    } else if (
      this.#takesBare &&
      first !== LETTER_N &&
      first !== OPEN_OBJECT &&
      first !== OPEN_ARRAY
    ) {
      scanner.bare();
      if (!builder.scan(slot, scanner.bytes, scanner.start, scanner.end))
        this.#set(slot, () => this.#bare(scanner.raw()));
      return;
    }
    this.#reading.refuse(scanner, builder, slot, this.#expectation());
  }

  /** Takes the string that was just scanned, which may be a key. */
  readString(scanner: Scanner, slot: number): void {
    const { bytes, start, end } = scanner;
    if (!scanner.hasEscapes && this.#allowsScan && this.builder.scan(slot, bytes, start, end))
      return;
    this.#set(slot, () => {
      const text = scanner.text();
      if (text.includes('\ufffd') && decodeUtf8(bytes.subarray(start, end)) === undefined) {
        throw fault('malformed', 'the bytes of this string are not UTF-8');
      }
      return this.#spelling.family === 'time' ? this.#spelling.time(text.trim()) : text;
    });
  }

  /** JSON has one kind of number, so `2.0` and `2e3` are whole. */
  #bare(text: string): string {
    return this.#spelling.type.kind in INTEGER_BITS
      ? withoutExponent(text).replace(/\.0+$/, '')
      : text;
  }

  #set(slot: number, plain: () => string): void {
    try {
      this.builder.set(slot, plain());
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
      this.builder.states[slot] = NULL;
      for (const { code, message } of thrown.issues) this.#reading.report(code, message);
    }
  }

  #expectation(): string {
    const { family, type } = this.#spelling;
    if (family === 'other')
      return type.kind === 'boolean'
        ? 'true or false'
        : type.kind === 'void'
          ? 'null'
          : 'base64 text';
    return family === 'number' ? 'a number' : 'a date in quotes';
  }
}
