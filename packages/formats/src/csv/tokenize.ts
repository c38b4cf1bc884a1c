import { grown } from '#encoder';
import { brokenText, hasBytesAt, utf8, type Window } from '../text/window.js';
import { CR, Cells, LF, QUOTE, SPACE, isEscape, type Syntax } from './cells.js';
import { afterPadding, beforePadding } from './padding.js';

export const NO_QUOTES = 'if quotes are part of the text, set quote: false';

/** Where the cells of some records lie. */
export class Records extends Cells {
  readonly view: DataView;
  readonly syntax: Syntax;
  readonly separator: Uint8Array;
  readonly comment: Uint8Array | undefined;
  count = 0;
  /** Each record's first cell, and then the number of cells. */
  firstCells = new Int32Array(16);
  /** The line that each record starts on, and then the next one. */
  lines = new Float64Array(16);
  /** Where each record starts and ends, with any padding. */
  spans = new Int32Array(32);
  /** The records in which text follows a closing quote. */
  readonly misquoted = new Set<number>();
  /** The records that have a line break in quotes. */
  readonly multiline: number[] = [];
  /** Where the last whole record ends. */
  consumed = 0;
  /** The line of a quote that is still open at the end of the bytes. */
  openQuoteLine: number | undefined;

  constructor(bytes: Uint8Array, syntax: Syntax, firstLine: number) {
    super(bytes, syntax, 16);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.syntax = syntax;
    this.separator = utf8(syntax.separator);
    this.comment = syntax.comment === undefined ? undefined : utf8(syntax.comment);
    this.lines[0] = firstLine;
  }

  /** Goes on at `at`, after rows that were read in another way. */
  passOver(at: number, line: number): void {
    this.consumed = at;
    this.lines[this.count] = line;
  }

  width(record: number): number {
    return this.firstCells[record + 1] - this.firstCells[record];
  }

  cellTexts(record: number): string[] {
    return Array.from({ length: this.width(record) }, (_, at) =>
      this.cellText(this.firstCells[record] + at),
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
  const records = new Records(bytes, syntax, firstLine);
  tokenizeMore(records, isLast, most);
  return records;
}

/** Adds the whole records that follow those found so far, until there are `most`. */
export function tokenizeMore(records: Records, isLast: boolean, most: number): void {
  const { bytes, view, quote, escape, separator, comment } = records;
  const { skipsSpaces, trims } = records.syntax;
  const lead = separator[0];
  const isOneByte = separator.length === 1;
  const highestStop = Math.max(lead, CR);
  const { length } = bytes;
  let { starts, ends } = records;
  let cell = records.firstCells[records.count];
  let at = comment ? skipComments(records, isLast, comment) : records.consumed;
  let line = records.lines[records.count];

  while (at < length || (isLast && cell > records.firstCells[records.count])) {
    if (trims) at = afterPadding(bytes, at, separator);
    else if (skipsSpaces) while (at < length && bytes[at] === SPACE) at++;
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
      if (trims) at = afterPadding(bytes, at, separator);
      else while (at < length && bytes[at] === SPACE && lead !== SPACE) at++;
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
    if (end < 0 || at > plainStart) end = trims ? beforePadding(bytes, start, at) : at;
    ends[cell++] = end;
    if (at < length && byte === lead) {
      at += separator.length;
      continue;
    }

    const count = ++records.count;
    if (count === records.firstCells.length) {
      records.firstCells = grown(records.firstCells, count + 1);
      records.lines = grown(records.lines, count + 1);
      records.spans = grown(records.spans, 2 * records.lines.length);
    }
    records.spans[2 * count - 2] = records.consumed;
    records.spans[2 * count - 1] = at;
    if (line > records.lines[count - 1]) records.multiline.push(count - 1);
    at += byte === CR && at + 1 < length && bytes[at + 1] === LF ? 2 : 1;
    records.firstCells[count] = cell;
    records.lines[count] = ++line;
    records.consumed = Math.min(at, length);
    if (comment) [at, line] = [skipComments(records, isLast, comment), records.lines[count]];
    if (count === most) break;
  }
  records.starts = starts;
  records.ends = ends;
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

/** The records of a stream, a window at a time. `split` finds those of a window. */
export async function* recordsOf(
  window: Window,
  syntax: Syntax,
  firstLine: number,
  split = (records: Records, isLast: boolean) => tokenizeMore(records, isLast, Infinity),
): AsyncGenerator<Records> {
  for (let line = firstLine; ;) {
    const records = new Records(window.bytes, syntax, line);
    split(records, window.isLast);
    const { count, consumed, openQuoteLine, spans } = records;
    // Only a window's first record can have been begun in an earlier one.
    const size = count > 0 ? spans[1] - spans[0] : window.bytes.length - consumed;
    if (size > window.maxRecordSize) {
      const isOpen = count === 0 && openQuoteLine !== undefined;
      throw window.tooLong(
        line,
        isOpen ? `; is the quote on line ${openQuoteLine} never closed?` : '',
      );
    }
    if (consumed > 0) yield records;
    if (window.isLast && openQuoteLine !== undefined) {
      const problem = `the quote that opens on line ${openQuoteLine} is never closed`;
      throw brokenText('syntax', `${problem}; ${NO_QUOTES}`, openQuoteLine);
    }
    if (window.isLast) return;
    line = records.lines[count];
    await window.advance(consumed);
  }
}
