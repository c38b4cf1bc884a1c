import { FormatError } from '#errors';
import { brokenText, textAt, type Window } from '../text/window.js';
import { BadPath, RecordsPath } from './path.js';
import {
  BadSyntax,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  END,
  NEWLINE,
  OPEN_ARRAY,
  OPEN_OBJECT,
  Scanner,
} from './scanner.js';

/** Takes the records of one window. */
export interface RecordHandler {
  /** Reads the value at the scanner. It counts only if `accept` follows. */
  read(scanner: Scanner): void;
  /** The record that was just read is whole. */
  accept(start: number, end: number): void;
  /** The line is not JSON. */
  broken(start: number, end: number, message: string): void;
}

/** A token that is cut off by the window's end fails no further from it than this. */
const LONGEST_WORD = 9;

/**
 * Finds the records of JSON Lines, of an array, or of objects one after another. Only in JSON Lines
 * can reading go on after bad syntax, since only there is it known where the next record starts.
 */
export class JsonRecords {
  readonly #window: Window;
  readonly #isLines: boolean;
  /** The option `records`, and the walk to the array that it names. */
  readonly #path: { readonly text: string; readonly walk: RecordsPath } | undefined;
  /** What may come next at the top level. */
  #state: 'outside' | 'first' | 'item' | 'comma' = 'outside';
  /** The line on which the window starts. */
  #line = 1;
  /** How much of the window has been handed on, or -1 once that is all of the stream. */
  #consumed = 0;
  #isStarted = false;
  /** Those passed in this window. In JSON Lines that is all of them, which spares a count. */
  #newlines = 0;

  private constructor(window: Window, isLines: boolean, path?: string) {
    this.#path = path === undefined ? path : { text: path, walk: new RecordsPath(path) };
    this.#window = window;
    this.#isLines = isLines;
  }

  /** `isNamedLines` says that the file is meant to be JSON Lines, so a leading `[` proves nothing. */
  static async open(window: Window, isNamedLines: boolean, path?: string): Promise<JsonRecords> {
    for (;;) {
      await window.advance(0);
      if (path !== undefined) return new JsonRecords(window, false, path);
      const isSpread = spansLines(window, isNamedLines);
      if (isSpread !== undefined || !window.canGrow) return new JsonRecords(window, !isSpread);
    }
  }

  /** Hands the next window's records to `handler`. The result gives the line of an offset in it. */
  async next(
    handler: RecordHandler,
  ): Promise<{ bytes: Uint8Array; lineAt: (offset: number) => number } | undefined> {
    const window = this.#window;
    if (this.#consumed < 0) return undefined;
    if (this.#isStarted) await window.advance(this.#consumed);
    this.#isStarted = true;

    const { bytes, isLast } = window;
    const lineAt = lineCounter(bytes, this.#line);
    // A line is read only once all of it is there.
    const lastBreak = this.#isLines && !isLast ? lastLineBreak(bytes) : bytes.length;
    const consumed = this.#scan(
      new Scanner(bytes.subarray(0, lastBreak), this.#isLines),
      handler,
      lineAt,
    );
    if (consumed === 0 && bytes.length > window.maxRecordSize) throw window.tooLong(this.#line);
    this.#consumed = isLast ? -1 : consumed;
    this.#line +=
      this.#isLines && this.#newlines > 0 ? this.#newlines : countLines(bytes, 0, consumed);
    this.#newlines = 0;
    return { bytes, lineAt };
  }

  #scan(scanner: Scanner, handler: RecordHandler, lineAt: (offset: number) => number): number {
    const { bytes } = scanner;
    const walk = this.#path?.walk;
    const isWhole = this.#isLines || this.#window.isLast;
    for (;;) {
      const byte = scanner.peek();
      const start = scanner.at;
      // A CR at the very end may be half of a CRLF.
      if (byte === END && !isWhole) return bytes[start - 1] === 0x0d ? start - 1 : start;
      try {
        if (byte === END && this.#state === 'outside' && !walk?.isInDocument) return start;
        if (walk && this.#state === 'outside' && (walk.isInDocument || !isMark(byte))) {
          if (walk.step(scanner, isWhole)) this.#state = 'first';
          continue;
        }
        if (this.#punctuation(scanner, byte)) continue;
        handler.read(scanner);
        const end = scanner.at;
        if (end - start > this.#window.maxRecordSize) throw this.#window.tooLong(lineAt(start));
        // A number or a word may go on in the next window.
        if (end === bytes.length && !isWhole && bytes[end - 1] !== CLOSE_OBJECT) return start;
        if (this.#state !== 'outside') this.#state = 'comma';
        else if (this.#isLines) this.#endLine(scanner);
        handler.accept(start, end);
      } catch (thrown) {
        if (thrown instanceof BadPath) {
          const summary = `there are no records at ${this.#path?.text ?? ''}`;
          const issue = { code: 'type_mismatch', path: [], message: thrown.message } as const;
          throw new FormatError(summary, [issue], { line: lineAt(start) });
        }
        if (!(thrown instanceof BadSyntax)) throw thrown;
        if (!isWhole && scanner.at + LONGEST_WORD >= bytes.length) return start;
        const message = scanner.explain(thrown);
        if (!this.#isLines)
          throw brokenText(
            scanner.peek() === END ? 'truncated' : 'syntax',
            message,
            lineAt(scanner.at),
          );
        while (
          scanner.at < bytes.length &&
          bytes[scanner.at] !== NEWLINE &&
          bytes[scanner.at] !== 0x0d
        )
          scanner.at++;
        handler.broken(start, scanner.at, message);
        this.#state = 'outside';
      }
    }
  }

  /** Takes a byte that stands between records, if this is one. */
  #punctuation(scanner: Scanner, byte: number): boolean {
    const state = this.#state;
    if (state === 'comma') {
      this.#state = scanner.more(CLOSE_ARRAY) ? 'item' : 'outside';
      return true;
    }
    if (state === 'outside' && byte === OPEN_ARRAY) this.#state = 'first';
    else if (state === 'first' && byte === CLOSE_ARRAY) this.#state = 'outside';
    else if (state !== 'outside' || (byte !== NEWLINE && !isMark(byte))) return false;
    if (scanner.bytes[scanner.at++] === NEWLINE) this.#newlines++;
    return true;
  }

  /** Another object may follow on the line, and so may the comma of an array that was cut up. */
  #endLine(scanner: Scanner): void {
    scanner.accept(COMMA);
    const byte = scanner.peek();
    if (byte !== NEWLINE && byte !== END && byte !== OPEN_OBJECT)
      throw new BadSyntax('the end of the line');
  }
}

/** RFC 7464 starts each record with 0x1e, and 0x1a ends the files of some old programs. */
function isMark(byte: number): boolean {
  return byte === 0x1e || byte === 0x1a;
}

/** Whether text starts as an array of records does, and not as a log's `[INFO]`. */
export function opensArray(head: string): boolean {
  return /^\[\s*(?:\{\s*["}]|[{\]]?\s*$)/.test(head);
}

/** Whether the first value is spread over lines. Nothing, if the window is too short to tell. */
function spansLines({ bytes, isLast }: Window, isNamedLines: boolean): boolean | undefined {
  const scanner = new Scanner(bytes);
  const first = scanner.peek();
  const start = scanner.at;
  if (first === END) return undefined;
  if (first === OPEN_ARRAY && !isNamedLines) return true;
  if (
    first === OPEN_ARRAY &&
    !opensArray(textAt(bytes, start, Math.min(start + 4096, bytes.length)))
  )
    return false;
  if (/^[[{][ \t]*[\r\n]/.test(textAt(bytes, start, Math.min(start + 256, bytes.length))))
    return true;
  try {
    scanner.skip();
    return countLines(bytes, start, scanner.at) > 0;
  } catch (thrown) {
    if (!(thrown instanceof BadSyntax)) throw thrown;
  }
  // A first line that is cut short can take in the next as a value, but no more than that.
  const lineBreaks =
    textAt(bytes, start, Math.min(scanner.at, start + 2 ** 28)).match(/[\r\n]\s*/g)?.length ?? 0;
  if (lineBreaks > 2 || first === OPEN_ARRAY) return true;
  if (scanner.at + LONGEST_WORD < bytes.length) return false;
  return isLast ? !isNamedLines && lineBreaks > 1 : undefined;
}

/** Where the last whole line ends. */
function lastLineBreak(bytes: Uint8Array): number {
  const newline = bytes.lastIndexOf(NEWLINE);
  return (newline >= 0 ? newline : bytes.lastIndexOf(0x0d, -2)) + 1;
}

function countLines(bytes: Uint8Array, start: number, end: number): number {
  const part = bytes.subarray(start, end);
  let count = 0;
  for (let at = part.indexOf(NEWLINE); at >= 0; at = part.indexOf(NEWLINE, at + 1)) count++;
  // Only a file without any line feed is taken to end its lines with CR.
  if (count > 0) return count;
  for (let at = part.indexOf(0x0d); at >= 0; at = part.indexOf(0x0d, at + 1)) {
    if (bytes[start + at + 1] !== NEWLINE) count++;
  }
  return count;
}

/** Counts on from the last answer, since it is asked in order. */
function lineCounter(bytes: Uint8Array, firstLine: number): (offset: number) => number {
  let [known, line] = [0, firstLine];
  return (offset) => {
    if (offset < known) [known, line] = [0, firstLine];
    line += countLines(bytes, known, offset);
    known = offset;
    return line;
  };
}
