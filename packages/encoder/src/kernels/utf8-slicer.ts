import { decodeUtf8 } from './utf8.js';

/** A substring keeps its whole parent alive, so this bounds what one kept value can pin. */
const BLOCK_SIZE = 8192;

const asciiDecoder = new TextDecoder();
const scratch = new Uint8Array(BLOCK_SIZE);
const scratchWords = new Int32Array(scratch.buffer);

/**
 * Decodes many short strings from one buffer. A call to `TextDecoder` costs more than the bytes
 * of a short string do, so this decodes a block at a time and cuts substrings from it.
 */
export class Utf8Slicer {
  readonly #data: Uint8Array;
  readonly #view: DataView;
  /** The block, with a character for each byte. Only its ASCII characters are right. */
  #block = '';
  #blockStart = 0;
  #blockEnd = 0;
  /** The bytes from `#asciiStart` up to `#asciiEnd` are all ASCII, and lie in the block. */
  #asciiStart = 0;
  #asciiEnd = 0;

  constructor(data: Uint8Array) {
    this.#data = data;
    this.#view = new DataView(data.buffer, data.byteOffset, data.length);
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
    const isAscii = end > this.#blockEnd && this.#loadBlock(start);
    const limit = this.#blockEnd;
    let at = isAscii ? limit : Math.max(start, this.#asciiEnd);
    while (at + 4 <= limit && (this.#view.getInt32(at, true) & 0x80808080) === 0) at += 4;
    while (at < limit && data[at] < 0x80) at++;
    this.#asciiStart = start;
    this.#asciiEnd = at;
  }

  /** Says whether all of the block is ASCII. */
  #loadBlock(start: number): boolean {
    const bytes = this.#data.subarray(start, start + BLOCK_SIZE);
    scratch.set(bytes);
    const words = scratchWords;
    let all = 0;
    for (let i = (bytes.length + 3) >> 2; i-- > 0;) {
      const word = words[i];
      all |= word;
      words[i] = word & 0x7f7f7f7f;
    }
    this.#block = asciiDecoder.decode(scratch.subarray(0, bytes.length));
    this.#blockStart = start;
    this.#blockEnd = start + bytes.length;
    return (all & 0x80808080) === 0;
  }
}
