import { hasBytesAt, textAt, utf8 } from '../text/window.js';

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const OPEN_ARRAY = 0x5b;
export const CLOSE_ARRAY = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
export const NEWLINE = 0x0a;
/** What `peek` gives at the end of the bytes. */
export const END = -1;

const BACKSLASH = 0x5c;

/** The last three are not JSON, but Python writes them. */
const WORDS = ['null', 'true', 'false', 'NaN', 'Infinity', '-Infinity'].map(utf8);

/** The text is not JSON. Like a `Fault`, it is no `Error`, since a file may have millions. */
export class BadSyntax {
  readonly expected: string;

  constructor(expected: string) {
    this.expected = expected;
  }
}

/** Text to be compared four bytes at a time. The last word overlaps the one before, to end with it. */
export interface Words {
  readonly size: number;
  readonly words: Int32Array;
}

export function wordsOf(text: string): Words {
  const { buffer, byteOffset, length: size } = utf8(text);
  const view = new DataView(buffer, byteOffset, size);
  const words = new Int32Array(size < 4 ? 0 : Math.ceil(size / 4));
  return { size, words: words.map((_, word) => view.getInt32(Math.min(4 * word, size - 4), true)) };
}

/** A position in JSON text. After `string` or `bare`, `start` and `end` are those of the token. */
export class Scanner {
  readonly bytes: Uint8Array;
  at = 0;
  start = 0;
  end = 0;
  hasEscapes = false;
  /** In JSON Lines, a line's end is the end of its value. */
  readonly #stopsAtNewline: boolean;
  readonly #view: DataView;

  constructor(bytes: Uint8Array, stopsAtNewline = false) {
    this.bytes = bytes;
    this.#stopsAtNewline = stopsAtNewline;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Skips white space, and gives the next byte. A line's end is given as `NEWLINE`, however it is written. */
  peek(): number {
    const { bytes, at } = this;
    return at < bytes.length && bytes[at] > 0x20 ? bytes[at] : this.#peekPastSpace();
  }

  /** Apart, so that `peek` is small enough to be inlined everywhere. */
  #peekPastSpace(): number {
    const { bytes } = this;
    for (; this.at < bytes.length; this.at++) {
      const byte = bytes[this.at];
      if (byte > 0x20) return byte;
      if (byte === NEWLINE || byte === 0x0d) {
        if (this.#stopsAtNewline) return NEWLINE;
      } else if (byte !== 0x20 && byte !== 0x09) {
        return byte;
      }
    }
    return END;
  }

  accept(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  /** Steps over these bytes, if they come next. */
  acceptWords({ size, words }: Words): boolean {
    const { at } = this;
    const view = this.#view;
    if (size < 4 || at + size > this.bytes.length) return false;
    const last = words.length - 1;
    for (let word = 0; word < last; word++)
      if (view.getInt32(at + 4 * word, true) !== words[word]) return false;
    if (view.getInt32(at + size - 4, true) !== words[last]) return false;
    this.at = at + size;
    return true;
  }

  /** After a member of a container: whether another follows. */
  more(close: number): boolean {
    const byte = this.peek();
    if (byte !== COMMA && byte !== close)
      throw new BadSyntax(`a comma or ${String.fromCharCode(close)}`);
    this.at++;
    return byte === COMMA;
  }

  /** Steps into a container: whether it has a first member. */
  enter(close: number): boolean {
    this.at++;
    return !this.accept(close);
  }

  key(): void {
    if (this.peek() !== QUOTE) throw new BadSyntax('a key in double quotes');
    this.string();
    if (!this.accept(COLON)) throw new BadSyntax('a colon');
  }

  /** The token is what lies between the quotes. */
  string(): void {
    const { bytes } = this;
    this.start = this.at + 1;
    this.hasEscapes = false;
    for (let at = this.start; (at = nextSpecial(bytes, at)) < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) {
        this.end = at;
        this.at = at + 1;
        return;
      }
      if (byte === BACKSLASH) {
        at = this.#escapeEnd(at + 1);
      } else if (byte < 0x20) {
        this.at = at;
        throw new BadSyntax('a closing quote');
      }
    }
    this.at = bytes.length;
    throw new BadSyntax('a closing quote');
  }

  #escapeEnd(start: number): number {
    const { bytes } = this;
    this.hasEscapes = true;
    const end = bytes[start] === 0x75 ? start + 5 : start + 1;
    if (/^(["\\/bfnrt]|u[\da-fA-F]{4})$/.test(textAt(bytes, start, Math.min(end, bytes.length))))
      return end - 1;
    this.at = start;
    throw new BadSyntax('an escape such as \\n or \\u00e9');
  }

  /** A number, or a word such as `true`. */
  bare(): void {
    const { bytes } = this;
    const start = (this.start = this.at);
    const first = start < bytes.length && bytes[start] === 0x2d ? start + 1 : start;
    let at = this.#digits(first);
    if (at === first) {
      this.#word();
      return;
    }
    if (bytes[first] === 0x30) at = first + 1;
    if (at < bytes.length && bytes[at] === 0x2e) at = this.#someDigits(at + 1);
    if (at < bytes.length && (bytes[at] | 0x20) === 0x65) {
      at = this.#someDigits(bytes[at + 1] === 0x2b || bytes[at + 1] === 0x2d ? at + 2 : at + 1);
    }
    this.at = this.end = at;
  }

  #word(): void {
    for (let index = 0; index < WORDS.length; index++) {
      const word = WORDS[index];
      if (!hasBytesAt(this.bytes, this.at, word)) continue;
      this.at = this.end = this.at + word.length;
      return;
    }
    throw new BadSyntax('a value');
  }

  #digits(start: number): number {
    const { bytes } = this;
    let at = start;
    while (at < bytes.length && (bytes[at] - 0x30) >>> 0 < 10) at++;
    return at;
  }

  #someDigits(start: number): number {
    this.at = this.#digits(start);
    if (this.at === start) throw new BadSyntax('a digit');
    return this.at;
  }

  /** The last token as it is written. */
  raw(): string {
    return textAt(this.bytes, this.start, this.end);
  }

  /** The last string. */
  text(): string {
    return this.hasEscapes ? (JSON.parse(`"${this.raw()}"`) as string) : this.raw();
  }

  /** Steps over a value of any depth, which then is the token. */
  skip(): void {
    this.peek();
    const start = this.at;
    const closers: number[] = [];
    do {
      const byte = this.peek();
      const close = byte === OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_ARRAY;
      if (byte === QUOTE) this.string();
      else if (byte !== OPEN_OBJECT && byte !== OPEN_ARRAY) this.bare();
      else if (this.enter(close)) {
        closers.push(close);
        if (close === CLOSE_OBJECT) this.key();
        continue;
      }
      while (closers.length > 0 && !this.more(closers[closers.length - 1])) closers.pop();
      if (closers.at(-1) === CLOSE_OBJECT) this.key();
    } while (closers.length > 0);
    this.start = start;
    this.end = this.at;
  }

  /** What to say of bad syntax at the present position. */
  explain({ expected }: BadSyntax): string {
    const [rest] = textAt(this.bytes, this.at, Math.min(this.at + 20, this.bytes.length)).split(
      /[\r\n]/,
    );
    return `not JSON: expected ${expected}, but found ${rest === '' ? 'the end' : JSON.stringify(rest)}`;
  }
}

/** The first byte in a string that may be a quote, a backslash or a control character. */
function nextSpecial(bytes: Uint8Array, start: number): number {
  let at = start | 0;
  while (at < bytes.length && bytes[at] > 0x22 && bytes[at] !== BACKSLASH) at++;
  return at;
}
