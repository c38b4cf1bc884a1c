import { shortAscii } from './short-ascii.js';

const encoder = new TextEncoder();

// A leading U+FEFF is part of the value, and bad bytes must not become U+FFFD.
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** Below this length, a loop beats the fixed cost of calling `TextEncoder`. */
const SHORT_TEXT = 48;

/** The most bytes that one UTF-16 code unit can become. */
export const MAX_BYTES_PER_UNIT = 3;

/**
 * Writes `text` at `start` and returns where it ends, or -1 if it holds a lone surrogate.
 * The caller has made room for `MAX_BYTES_PER_UNIT` bytes a code unit.
 */
export function encodeUtf8(text: string, bytes: Uint8Array, start: number): number {
  const { length } = text;
  if (length > SHORT_TEXT) return encodeLong(text, bytes, start);
  // Whether it was all ASCII is asked once, at the end. If not, it is written over.
  let all = 0;
  for (let i = 0; i < length; i++) all |= bytes[(start + i) | 0] = text.charCodeAt(i);
  return all > 0x7f ? encodeAny(text, bytes, start) : start + length;
}

function encodeLong(text: string, bytes: Uint8Array, start: number): number {
  return text.isWellFormed() ? start + encoder.encodeInto(text, bytes.subarray(start)).written : -1;
}

function encodeAny(text: string, bytes: Uint8Array, start: number): number {
  let at = start;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i) ?? 0;
    if (point < 0x80) {
      bytes[at++] = point;
      continue;
    }
    if (point < 0x800) {
      bytes[at++] = 0xc0 | (point >> 6);
    } else {
      if (point < 0x10000) {
        if (point >= 0xd800 && point <= 0xdfff) return -1;
        bytes[at++] = 0xe0 | (point >> 12);
      } else {
        i++;
        bytes[at++] = 0xf0 | (point >> 18);
        bytes[at++] = 0x80 | ((point >> 12) & 0x3f);
      }
      bytes[at++] = 0x80 | ((point >> 6) & 0x3f);
    }
    bytes[at++] = 0x80 | (point & 0x3f);
  }
  return at;
}

/** The text, or `undefined` if the bytes are not UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  try {
    return decoder.decode(bytes);
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

/** `decodeUtf8` for one string on its own, which is often too short to be worth a `TextDecoder`. */
export function decodeSpan(bytes: Uint8Array, start: number, end: number): string | undefined {
  const length = end - start;
  const ascii = length <= SHORT_TEXT ? shortAscii(bytes, start, length) : undefined;
  return ascii ?? decodeUtf8(bytes.subarray(start, end));
}

/** A substring keeps its whole parent alive, so this bounds what one kept value can pin. */
const BLOCK_SIZE = 8192;

const scratch = new Uint8Array(BLOCK_SIZE);
const scratchWords = new Int32Array(scratch.buffer);

/**
 * Decodes many short strings from one buffer. A call to `TextDecoder` costs more than the bytes
 * of a short string do, so this decodes a block at a time and cuts substrings from it.
 */
export class Utf8Slicer {
  readonly #data: Uint8Array;
  /** The block, with a character for each byte. Only its ASCII characters are right. */
  #block = '';
  #blockStart = 0;
  #blockEnd = 0;
  /** The bytes from `#asciiStart` up to `#asciiEnd` are all ASCII, and lie in the block. */
  #asciiStart = 0;
  #asciiEnd = 0;

  constructor(data: Uint8Array) {
    this.#data = data;
  }

  /** The text from `start` up to `end`, or `undefined` if it is not UTF-8. */
  slice(start: number, end: number): string | undefined {
    if (end > this.#asciiEnd || start < this.#asciiStart) {
      // Only ever forwards, so that reads in any order do work in proportion to their size.
      if (start >= this.#asciiStart && end - start <= BLOCK_SIZE / 8) this.#advance(start, end);
      if (end > this.#asciiEnd || start < this.#asciiStart) {
        return decodeUtf8(this.#data.subarray(start, end));
      }
    }
    return this.#block.substring(start - this.#blockStart, end - this.#blockStart);
  }

  #advance(start: number, end: number): void {
    const data = this.#data;
    if (end > this.#blockEnd) this.#loadBlock(start);
    const limit = this.#blockEnd;
    let at = Math.max(start, this.#asciiEnd);
    while (at < limit && data[at] < 0x80) at++;
    this.#asciiStart = start;
    this.#asciiEnd = at;
  }

  #loadBlock(start: number): void {
    const bytes = this.#data.subarray(start, start + BLOCK_SIZE);
    scratch.set(bytes);
    for (let i = (bytes.length + 3) >> 2; i-- > 0;) scratchWords[i] &= 0x7f7f7f7f;
    this.#block = decoder.decode(scratch.subarray(0, bytes.length));
    this.#blockStart = start;
    this.#blockEnd = start + bytes.length;
  }
}
