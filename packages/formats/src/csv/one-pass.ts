// The fast path: splits a row and parses its cells in one pass over the bytes. It leaves every row
// of another width or with odd quotes to the tokenizer, and every odd cell to `ColumnCells`.
import { NULL } from '../builders/builder.js';
import { nextStop } from '../builders/take.js';
import { utf8 } from '../text/window.js';
import type { CsvBatch } from './batch.js';
import { CR, LF, QUOTE, SPACE } from './cells.js';
import { hasMark } from './column.js';
import type { CsvDialect } from './detect/dialect.js';
import type { Records } from './tokenize.js';

/** No value in its commonest spelling holds one of these. */
const SEPARATORS = [',', ';', '\t', '|'];

/** How far past a line's end a builder's `take` may look. */
const MARGIN = 32;

/** A larger window has a record that may be too long, which the tokenizer checks. */
const MOST_BYTES = 2 ** 22;

/** What a cell's first byte says. */
const [PLAIN, EMPTY, ODD] = [0, 1, 2];

export class OnePass {
  readonly #separator: number;
  readonly #comment: number;
  readonly #firstBytes = new Uint8Array(256);

  /** Nothing, for a dialect that only the tokenizer reads. */
  static of(dialect: CsvDialect, nullValues: readonly string[]): OnePass | undefined {
    const { separator, skipsSpaces, trims, width } = dialect;
    const fits = SEPARATORS.includes(separator) && !skipsSpaces && !trims;
    return fits && width > 1 ? new OnePass(dialect, nullValues) : undefined;
  }

  private constructor({ separator, comment }: CsvDialect, nullValues: readonly string[]) {
    this.#separator = separator.charCodeAt(0);
    this.#comment = comment === undefined ? -1 : utf8(comment)[0];
    this.#firstBytes.fill(ODD, 0, SPACE + 1);
    this.#firstBytes[QUOTE] = ODD;
    for (const text of nullValues) if (text !== '') this.#firstBytes[utf8(text)[0]] = ODD;
    for (const byte of [this.#separator, LF, CR]) this.#firstBytes[byte] = EMPTY;
  }

  /** Where the last row ends that `read` may take. */
  static limitOf(bytes: Uint8Array): number {
    return bytes.length > MOST_BYTES || bytes.length <= MARGIN
      ? 0
      : bytes.lastIndexOf(LF, -MARGIN - 1) + 1;
  }

  /** Adds the rows that follow `records` to the batch, up to the first that it cannot take. */
  read(records: Records, batch: CsvBatch, limit: number): void {
    let at = records.consumed | 0;
    let line = records.lines[records.count];
    while (at < limit && records.bytes[at] !== this.#comment) {
      if (batch.length === batch.capacity) batch.reserve(batch.length + 1);
      const end = this.#row(records, batch, at);
      const next = end < 0 ? -1 : records.bytes[end] === CR ? end + 1 : end;
      if (next < 0 || records.bytes[next] !== LF) {
        for (const cells of batch.cells) cells?.undo(batch.length);
        break;
      }
      batch.endRow(at, end, line++);
      at = next + 1;
    }
    records.passOver(at, line);
  }

  /** Adds a row's cells, and gives where the last one ends; or -1. */
  #row({ bytes, view, quote, escape }: Records, batch: CsvBatch, rowStart: number): number {
    const separator = this.#separator;
    const firstBytes = this.#firstBytes;
    const columns = batch.cells;
    const slot = batch.length;
    const last = columns.length - 1;
    let isBlank = true;
    for (let column = 0, at = rowStart | 0; ; column++) {
      const cells = columns[column];
      const first = bytes[at];
      const kind = firstBytes[first];
      let end = -1;
      if (kind === EMPTY) {
        if (cells) cells.builder.states[slot] = NULL;
        end = at;
      } else if (kind === PLAIN) {
        isBlank = false;
        if (cells?.scanner) {
          end = cells.scanner.take(slot, view, at, separator) | 0;
          if (cells.keepsMarks && hasMark(bytes, at, end)) end = -1;
        }
      }
      let byte = end < 0 ? -1 : bytes[end];
      if (byte !== separator && byte !== LF && byte !== CR) {
        if (first > SPACE) isBlank = false;
        end = first === quote ? quotedEnd(bytes, at, escape) : plainEnd(view, at, separator);
        if (end < 0) return -1;
        cells?.add(slot, at, end);
        byte = bytes[end];
      }
      if (column === last) return isBlank ? -1 : end;
      if (byte !== separator) return -1;
      at = end + 1;
    }
  }
}

function plainEnd(view: DataView, start: number, separator: number): number {
  for (let at = start; ; at++) {
    at = nextStop(view, at, separator);
    const byte = view.getUint8(at);
    if (byte === separator || byte === LF || byte === CR) return at;
  }
}

/** Just past the closing quote; or -1 at a line break, or at an escape that is no second quote. */
function quotedEnd(bytes: Uint8Array, start: number, escape: number): number {
  for (let at = start + 1; ; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      if (bytes[++at] !== QUOTE) return at;
    } else if (byte === LF || byte === CR || byte === escape) {
      return -1;
    }
  }
}
