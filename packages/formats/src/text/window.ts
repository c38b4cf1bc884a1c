import { FormatError, formatError, type IssueCode } from '#errors';
import { concatBytes } from '../column-ops.js';
import { yieldIfDue } from '../event-loop.js';

/** The longest record of CSV or JSON, in bytes, that is read or written. */
export const MAX_RECORD_SIZE = 512 * 2 ** 20;

/** A stream may never end, so a quote that is never closed has to show sooner. */
const MAX_STREAMED_RECORD_SIZE = 64 * 2 ** 20;

/** Enough to find the dialect in, and to make a batch worth its overhead. */
const LEAST_SIZE = 2 ** 16;

export function brokenText(code: IssueCode, message: string, line: number): FormatError {
  return new FormatError(`line ${line} cannot be read`, [{ code, path: [], message }], { line });
}

export function notText(): FormatError {
  const remedy = 'if it is text after all, set encoding, or set sep to its control character';
  return formatError('the data cannot be read', 'malformed', `it is not text; ${remedy}`);
}

/** The control characters that no text file has. White space, escapes and separators do not count. */
export function countControls(bytes: Uint8Array): number {
  return bytes.reduce((sum, byte) => sum + Number(byte < 0x09 || (byte > 0x0d && byte < 0x1a)), 0);
}

/** The part of a stream of UTF-8 that a parser is looking at. An empty chunk marks a pause. */
export class Window {
  bytes: Uint8Array = new Uint8Array(0);
  /** The stream ends with these bytes. */
  isLast = false;
  /** The stream has no more for now, and the rows that are whole should not wait for it. */
  isPaused = false;
  readonly maxRecordSize: number;
  readonly #chunks: AsyncIterator<Uint8Array>;
  readonly #ahead: Uint8Array[] = [];

  constructor(chunks: AsyncIterable<Uint8Array>, isEndless = false) {
    this.maxRecordSize = isEndless ? MAX_STREAMED_RECORD_SIZE : MAX_RECORD_SIZE;
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** Drops what has been parsed, and reads on. What is left at least doubles, so no record is parsed often. */
  async advance(consumed: number): Promise<void> {
    const parts = consumed < this.bytes.length ? [this.bytes.subarray(consumed)] : [];
    const left = this.bytes.length - consumed;
    const most = this.maxRecordSize + LEAST_SIZE;
    const wanted = Math.max(LEAST_SIZE, left + 1, Math.min(2 * left, most));
    await yieldIfDue();
    this.isPaused = false;
    for (let size = left; size < wanted && !this.isLast && !this.isPaused;) {
      const chunk = this.#ahead.shift() ?? (await this.#pull());
      if (chunk) parts.push(chunk);
      size += chunk?.length ?? 0;
      this.isLast = !chunk;
      this.isPaused = chunk?.length === 0;
    }
    this.bytes = concatBytes(parts);
  }

  /** `advance`, but during a pause it does not wait for more. */
  async skip(consumed: number): Promise<void> {
    if (this.isPaused) this.bytes = this.bytes.subarray(consumed);
    else await this.advance(consumed);
  }

  /** Whether waiting for more bytes may help to make sense of these. */
  get canGrow(): boolean {
    return !this.isLast && this.bytes.length <= this.maxRecordSize;
  }

  tooLong(line: number, hint = ''): FormatError {
    const limit = `${this.maxRecordSize / 2 ** 20} MiB`;
    const where =
      this.maxRecordSize < MAX_RECORD_SIZE ? ', the most in a stream (a file takes 512)' : '';
    return brokenText('limit', `the record is longer than ${limit}${where}${hint}`, line);
  }

  /** A second window on what follows `consumed`, up to `limit` bytes, which this one will see again. */
  lookAhead(consumed: number, limit: number): Window {
    const rest = this.bytes.subarray(consumed);
    const next = async (at: number): Promise<Uint8Array | undefined> => {
      const chunk = this.#ahead.at(at) ?? (await this.#pull());
      if (chunk) this.#ahead[at] = chunk;
      return chunk;
    };
    return new Window(
      (async function* () {
        let chunk: Uint8Array | undefined = rest;
        for (let at = 0, size = 0; chunk; chunk = await next(at++)) {
          yield chunk;
          if ((size += chunk.length) > limit) throw new LookAheadLimit();
        }
      })(),
    );
  }

  async #pull(): Promise<Uint8Array | undefined> {
    const next = await this.#chunks.next();
    return next.done ? undefined : next.value;
  }
}

/** A look ahead has reached its limit. */
export class LookAheadLimit extends Error {}

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const encoder = new TextEncoder();

/** For messages and for values that must be ASCII. Bytes that are not UTF-8 become U+FFFD. */
export function textAt(bytes: Uint8Array, start: number, end: number): string {
  if (end - start > 24) return decoder.decode(bytes.subarray(start, end));
  let text = '';
  for (let at = start; at < end; at++) {
    if (bytes[at] > 0x7f) return decoder.decode(bytes.subarray(start, end));
    text += String.fromCharCode(bytes[at]);
  }
  return text;
}

export function utf8(text: string): Uint8Array {
  return encoder.encode(text);
}

export function hasBytesAt(bytes: Uint8Array, start: number, wanted: Uint8Array): boolean {
  for (let at = 0; at < wanted.length; at++) if (bytes[start + at] !== wanted[at]) return false;
  return true;
}
