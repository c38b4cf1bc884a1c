import { describeValue } from '#errors';
import { didYouMean } from '#schema';
import { BadSyntax, CLOSE_ARRAY, CLOSE_OBJECT, END } from './scanner.js';
import { OPEN_ARRAY, OPEN_OBJECT, QUOTE, type Scanner } from './scanner.js';

/** How many of an object's keys an error lists. */
const MOST_KEYS = 20;

/** The document has no array at the path. */
export class BadPath {
  readonly message: string;

  constructor(message: string) {
    this.message = message;
  }
}

/** An object on the path: how much of the path leads to it, and its first keys. */
interface Stop {
  readonly length: number;
  readonly keys: string[];
}

/**
 * Walks the parts of a document around its array of records, a token at a time, so that nothing
 * there has to fit in a window. A step that throws `BadSyntax` changes nothing, and can be repeated.
 */
export class RecordsPath {
  readonly #path: string;
  /** The closing bracket of each open container. The first of them are those of `#stops`. */
  readonly #closers: number[] = [];
  readonly #stops: Stop[] = [];
  #expects: 'value' | 'firstMember' | 'member' | 'comma' = 'value';
  /** How much of the path leads to the next value, or -1 if that is off the path. */
  #matched = 0;
  #isFound = false;
  /** The object furthest down the path, in this document. */
  #deepest: Stop = { length: 0, keys: [] };

  constructor(path: string) {
    this.#path = path;
  }

  get isInDocument(): boolean {
    return this.#closers.length > 0;
  }

  /** Takes the next token, and says whether that opened the records. The caller takes their `]`. */
  step(scanner: Scanner, isWhole: boolean): boolean {
    const close = this.#closers.at(-1) ?? END;
    if (this.#expects === 'comma') {
      if (scanner.more(close)) this.#expects = 'member';
      else this.#leave();
    } else if (this.#expects === 'firstMember' && scanner.accept(close)) {
      this.#leave();
    } else if (this.#expects !== 'value' && close === CLOSE_OBJECT) {
      scanner.key();
      this.#matched = this.#match(scanner);
      this.#expects = 'value';
    } else {
      return this.#value(scanner, isWhole);
    }
    return false;
  }

  /** A key may itself hold dots. */
  #match(scanner: Scanner): number {
    const stop = this.#stops.at(this.#closers.length - 1);
    if (!stop) return -1;
    const key = scanner.text();
    if (stop.keys.length <= MOST_KEYS) stop.keys.push(key);
    const start = stop.length === 0 ? 0 : stop.length + 1;
    return key !== '' && `${this.#path}.`.startsWith(`${key}.`, start) ? start + key.length : -1;
  }

  #value(scanner: Scanner, isWhole: boolean): boolean {
    const first = scanner.peek();
    const isContainer = first === OPEN_OBJECT || first === OPEN_ARRAY;
    if (isContainer) scanner.at++;
    else if (first === QUOTE) scanner.string();
    else scanner.bare();
    // A number may go on in the next window.
    if (!isContainer && !isWhole && scanner.at === scanner.bytes.length)
      throw new BadSyntax('more');

    const length = this.#matched;
    const isRecords = length === this.#path.length;
    if (length >= 0 && first !== (isRecords ? OPEN_ARRAY : OPEN_OBJECT))
      throw this.#wrongKind(scanner, first, isRecords ? 'an array' : 'an object');
    this.#matched = -1;
    this.#expects = isContainer && !isRecords ? 'firstMember' : 'comma';
    if (isRecords) {
      if (this.#isFound) throw new BadPath(`the document has ${this.#path} twice`);
      return (this.#isFound = true);
    }
    if (isContainer) this.#closers.push(first === OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_ARRAY);
    if (length >= 0) {
      const stop = { length, keys: [] };
      this.#stops.push(stop);
      if (length === 0 || length > this.#deepest.length) this.#deepest = stop;
    }
    return false;
  }

  #leave(): void {
    this.#closers.pop();
    if (this.#stops.length > this.#closers.length) this.#stops.pop();
    this.#expects = 'comma';
    if (this.isInDocument) return;
    if (!this.#isFound) throw this.#missing();
    // Another document may follow, as the pages of an API do.
    [this.#expects, this.#matched, this.#isFound] = ['value', 0, false];
  }

  #nameOf(length: number): string {
    return length === 0 ? 'the document' : this.#path.slice(0, length);
  }

  #wrongKind(scanner: Scanner, first: number, wanted: string): BadPath {
    const isObject = first === OPEN_OBJECT;
    const found = isObject
      ? `an object${firstKeysOf(scanner)}`
      : first === OPEN_ARRAY
        ? 'an array'
        : first === QUOTE
          ? describeValue(scanner.text())
          : scanner.raw().slice(0, 60);
    const name = this.#nameOf(this.#matched);
    const remedy =
      first !== OPEN_ARRAY
        ? ''
        : `; if that holds the rows, ${this.#matched === 0 ? 'leave out records' : `set records to ${JSON.stringify(name)}`}`;
    return new BadPath(`${name} is ${found}, not ${wanted}${remedy}`);
  }

  #missing(): BadPath {
    const { length, keys } = this.#deepest;
    const [key] = this.#path.slice(length === 0 ? 0 : length + 1).split('.');
    const listed = keys.slice(0, MOST_KEYS).map(describeValue).join(', ');
    const has =
      keys.length === 0
        ? 'it is empty'
        : `its keys are ${listed}${keys.length > MOST_KEYS ? ' and more' : ''}`;
    return new BadPath(
      `${this.#nameOf(length)} has no key ${describeValue(key)}${didYouMean(key, keys)}; ${has}`,
    );
  }
}

/** The keys of the object that was just opened, as far as the window shows them. */
function firstKeysOf(scanner: Scanner): string {
  const keys: string[] = [];
  try {
    do {
      scanner.key();
      keys.push(describeValue(scanner.text()));
      scanner.skip();
    } while (keys.length < MOST_KEYS && scanner.more(CLOSE_OBJECT));
  } catch (thrown) {
    if (!(thrown instanceof BadSyntax)) throw thrown;
  }
  return keys.length === 0 ? '' : ` (with ${keys.join(', ')})`;
}
