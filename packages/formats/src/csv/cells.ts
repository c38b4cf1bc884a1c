import { textAt } from '../text/window.js';

export const QUOTE = 0x22;
export const HASH = 0x23;
export const SPACE = 0x20;
export const LF = 0x0a;
export const CR = 0x0d;

/** What it takes to split text into cells. */
export interface Syntax {
  readonly separator: string;
  /** Whether a cell may be quoted. */
  readonly quote: boolean;
  /** What a line starts with that is no record. */
  readonly comment: string | undefined;
  /** What may stand before a quote inside quotes, other than a second quote. */
  readonly escape: string | undefined;
  /** A space follows each separator, and is no part of the cell. */
  readonly skipsSpaces: boolean;
  /** No white space outside quotes, at either end, is part of a cell. */
  readonly trims: boolean;
}

/** Where some cells lie. A quoted cell's span includes its quotes. */
export class Cells {
  readonly bytes: Uint8Array;
  /** As bytes. The quote is -1 if no cell is quoted. */
  readonly quote: number;
  readonly escape: number;
  starts: Int32Array;
  ends: Int32Array;

  constructor(bytes: Uint8Array, syntax: Syntax, capacity: number) {
    this.bytes = bytes;
    this.quote = syntax.quote ? QUOTE : -1;
    this.escape = syntax.escape?.charCodeAt(0) ?? QUOTE;
    this.starts = new Int32Array(capacity);
    this.ends = new Int32Array(capacity);
  }

  isQuoted(cell: number): boolean {
    return this.ends[cell] > this.starts[cell] && this.bytes[this.starts[cell]] === this.quote;
  }

  /** A cell without its quotes and escapes. */
  content(cell: number): Uint8Array {
    const [start, end] = [this.starts[cell], this.ends[cell]];
    if (!this.isQuoted(cell) || this.bytes[end - 1] !== QUOTE)
      return this.bytes.subarray(start, end);
    const { escape } = this;
    const inner = this.bytes.subarray(start + 1, end - 1);
    if (this.isPlainlyQuoted(start, end)) return inner;
    const plain = new Uint8Array(inner.length);
    let length = 0;
    for (let at = 0; at < inner.length; at++) {
      if (isEscape(inner, at, escape)) at++;
      plain[length++] = inner[at];
    }
    return plain.subarray(0, length);
  }

  /** For a span that starts with a quote: whether it ends with one, and has no escapes. */
  isPlainlyQuoted(start: number, end: number): boolean {
    const { bytes, escape } = this;
    let at = start + 1;
    while (at < end && bytes[at] !== QUOTE && bytes[at] !== escape) at++;
    return at === end - 1 && bytes[at] === QUOTE;
  }

  cellText(cell: number): string {
    if (!this.isQuoted(cell)) return textAt(this.bytes, this.starts[cell], this.ends[cell]);
    const content = this.content(cell);
    return textAt(content, 0, content.length);
  }
}

export function isEscape(bytes: Uint8Array, at: number, escape: number): boolean {
  const next = bytes[at + 1];
  return bytes[at] === QUOTE
    ? next === QUOTE
    : bytes[at] === escape && (next === QUOTE || next === escape);
}
