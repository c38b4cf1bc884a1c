import { grown } from '#encoder';
import { brokenText, hasBytesAt, textAt, utf8, type Window } from '../text/window.js';

export const QUOTE = 0x22;
export const HASH = 0x23;
export const SPACE = 0x20;
const [LF, CR] = [0x0a, 0x0d];

export const NO_QUOTES = 'if quotes are part of the text, set quote: false';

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
}

/** Where the cells of some records lie. A quoted cell's span includes its quotes. */
export class Records {
  readonly bytes: Uint8Array;
  readonly syntax: Syntax;
  /** As bytes. The quote is -1 if no cell is quoted. */
  readonly quote: number;
  readonly escape: number;
  count = 0;
  /** Each record's first cell, and then the number of cells. */
  firstCells: Int32Array;
  /** The line that each record starts on, and then the next one. */
  lines: Float64Array;
  starts: Int32Array;
  ends: Int32Array;
  /** The records in which text follows a closing quote. */
  readonly misquoted = new Set<number>();
  /** Where the last whole record ends. */
  consumed = 0;
  /** The line of a quote that is still open at the end of the bytes. */
  openQuoteLine: number | undefined;

  constructor(bytes: Uint8Array, syntax: Syntax) {
    this.bytes = bytes;
    this.syntax = syntax;
    this.quote = syntax.quote ? QUOTE : -1;
    this.escape = syntax.escape?.charCodeAt(0) ?? QUOTE;
    // A large window has few records, and long ones.
    const size = Math.min(bytes.length, 2 ** 20);
    this.firstCells = new Int32Array((size >> 6) + 2);
    this.lines = new Float64Array(this.firstCells.length);
    this.starts = new Int32Array((size >> 3) + 2);
    this.ends = new Int32Array(this.starts.length);
  }

  width(record: number): number {
    return this.firstCells[record + 1] - this.firstCells[record];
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
    if (!inner.includes(QUOTE) && !inner.includes(escape)) return inner;
    const plain = new Uint8Array(inner.length);
    let length = 0;
    for (let at = 0; at < inner.length; at++) {
      if (isEscape(inner, at, escape)) at++;
      plain[length++] = inner[at];
    }
    return plain.subarray(0, length);
  }

  cellText(cell: number): string {
    if (!this.isQuoted(cell)) return textAt(this.bytes, this.starts[cell], this.ends[cell]);
    const content = this.content(cell);
    return textAt(content, 0, content.length);
  }

  cellTexts(record: number): string[] {
    return Array.from({ length: this.width(record) }, (_, at) =>
      this.cellText(this.firstCells[record] + at),
    );
  }

  recordText(record: number): string {
    return textAt(
      this.bytes,
      this.starts[this.firstCells[record]],
      this.ends[this.firstCells[record + 1] - 1],
    );
  }

  /** Whether a record has nothing but spaces from its cell number `from` on. */
  isBlank(record: number, from = 0): boolean {
    for (let cell = this.firstCells[record] + from; cell < this.firstCells[record + 1]; cell++) {
      for (let at = this.starts[cell]; at < this.ends[cell]; at++) {
        // 0x1a ends the files of some old programs.
        if (this.bytes[at] !== SPACE && this.bytes[at] !== 0x09 && this.bytes[at] !== 0x1a)
          return false;
      }
    }
    return true;
  }
}

function isEscape(bytes: Uint8Array, at: number, escape: number): boolean {
  const next = bytes[at + 1];
  return bytes[at] === QUOTE
    ? next === QUOTE
    : bytes[at] === escape && (next === QUOTE || next === escape);
}

/**
 * The first byte that may be `highest` or less. Letters and digits lie above the usual separators,
 * so most bytes are passed over four at a time.
 */
function nextAtMost(view: DataView, length: number, start: number, highest: number): number {
  const limits = Math.imul(highest + 1, 0x01010101);
  let at = start | 0;
  for (; highest < 0x7f && at + 4 <= length; at += 4) {
    const word = view.getInt32(at, true);
    // The top bit of each byte that is below its limit.
    const found = ~(((word | 0x80808080) - limits) | word) & 0x80808080;
    if (found !== 0) return at + ((31 - Math.clz32(found & -found)) >> 3);
  }
  return at;
}

/** Finds the whole records in `bytes`, up to `most` of them. */
export function tokenize(
  bytes: Uint8Array,
  isLast: boolean,
  syntax: Syntax,
  firstLine: number,
  most = Infinity,
): Records {
  const records = new Records(bytes, syntax);
  const { quote, escape } = records;
  const { skipsSpaces } = syntax;
  const separator = utf8(syntax.separator);
  const comment = syntax.comment === undefined ? undefined : utf8(syntax.comment);
  const lead = separator[0];
  const isOneByte = separator.length === 1;
  const highestStop = Math.max(lead, CR);
  const { length } = bytes;
  const view = new DataView(bytes.buffer, bytes.byteOffset, length);
  let { starts, ends } = records;
  let cell = 0;
  records.lines[0] = firstLine;
  let at = comment ? skipComments(records, isLast, comment) : 0;
  let line = records.lines[0];

  while (at < length || (isLast && cell > records.firstCells[records.count])) {
    if (skipsSpaces) while (at < length && bytes[at] === SPACE) at++;
    const start = at;
    let end = -1;
    if (at < length && bytes[at] === quote) {
      const opened = line;
      for (at++; at < length; at++) {
        const byte = bytes[at];
        if (byte === QUOTE || byte === escape) {
          if (at + 1 < length && isEscape(bytes, at, escape)) at++;
          else if (byte === QUOTE) break;
        } else if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) {
          line++;
        }
      }
      if (at >= length) {
        records.openQuoteLine = opened;
        break;
      }
      end = ++at;
      while (at < length && bytes[at] === SPACE && lead !== SPACE) at++;
    }

    const plainStart = at;
    let byte = 0;
    for (; (at = nextAtMost(view, length, at, highestStop)) < length; at++) {
      byte = bytes[at];
      if (
        byte === lead ? isOneByte || hasBytesAt(bytes, at, separator) : byte === LF || byte === CR
      )
        break;
    }
    // A CR at the very end may be half of a CRLF.
    if (!isLast && at + (byte === CR ? 1 : 0) >= length) break;
    if (end >= 0 && at > plainStart) records.misquoted.add(records.count);

    if (cell === starts.length) [starts, ends] = [grown(starts, cell + 1), grown(ends, cell + 1)];
    starts[cell] = start;
    ends[cell++] = end < 0 || at > plainStart ? at : end;
    if (at < length && byte === lead) {
      at += separator.length;
      continue;
    }

    at += byte === CR && at + 1 < length && bytes[at + 1] === LF ? 2 : 1;
    const count = ++records.count;
    if (count === records.firstCells.length) {
      records.firstCells = grown(records.firstCells, count + 1);
      records.lines = grown(records.lines, count + 1);
    }
    records.firstCells[count] = cell;
    records.lines[count] = ++line;
    records.consumed = Math.min(at, length);
    if (comment) [at, line] = [skipComments(records, isLast, comment), records.lines[count]];
    if (count === most) break;
  }
  records.starts = starts;
  records.ends = ends;
  return records;
}

/** Consumes the comments that come next. Gives where to go on, which is the end if one is cut off. */
function skipComments(records: Records, isLast: boolean, comment: Uint8Array): number {
  const { bytes } = records;
  while (hasBytesAt(bytes, records.consumed, comment)) {
    const end = lineEnd(bytes, records.consumed, isLast);
    if (end < 0) return bytes.length;
    records.consumed = end;
    records.lines[records.count]++;
  }
  return records.consumed;
}

/** Where the line after the one at `start` begins, or -1 if that is not yet known. */
export function lineEnd(bytes: Uint8Array, start: number, isLast: boolean): number {
  let at = start;
  while (at < bytes.length && bytes[at] !== LF && bytes[at] !== CR) at++;
  if (bytes[at] === CR && at + 1 < bytes.length) return at + (bytes[at + 1] === LF ? 2 : 1);
  if (bytes[at] === LF) return at + 1;
  return isLast ? bytes.length : -1;
}

/** The records of a stream, a window at a time. */
export async function* recordsOf(
  window: Window,
  syntax: Syntax,
  firstLine: number,
): AsyncGenerator<Records> {
  for (let line = firstLine; ;) {
    const records = tokenize(window.bytes, window.isLast, syntax, line);
    const { count, consumed, openQuoteLine, firstCells, ends } = records;
    // Only a window's first record can have been begun in an earlier one.
    const size = count > 0 ? ends[firstCells[1] - 1] : window.bytes.length - consumed;
    if (size > window.maxRecordSize) {
      const isOpen = count === 0 && openQuoteLine !== undefined;
      throw window.tooLong(
        line,
        isOpen ? `; is the quote on line ${openQuoteLine} never closed?` : '',
      );
    }
    if (count > 0) yield records;
    if (window.isLast && openQuoteLine !== undefined) {
      const problem = `the quote that opens on line ${openQuoteLine} is never closed`;
      throw brokenText('syntax', `${problem}; ${NO_QUOTES}`, openQuoteLine);
    }
    if (window.isLast) return;
    line = records.lines[count];
    await window.advance(consumed);
  }
}
