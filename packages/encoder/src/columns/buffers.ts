import { formatError } from '#errors';
import type { NumberArray } from './column.js';

type Buffer = NumberArray | Uint8Array | BigInt64Array;

/** Spans are 32-bit, as Arrow's ordinary offsets are. */
const MAX_ELEMENTS = 2 ** 31 - 1;

/** About how many bytes all writers have taken. It wraps at 32 bits, so only differences count. */
export const meter = { bytes: 0 };

/** A copy of `buffer` with room for at least `needed` elements. */
export function grown<B extends Buffer>(buffer: B, needed: number): B {
  if (needed > MAX_ELEMENTS) {
    const message = 'one column would pass 2 GiB; encode fewer rows at a time';
    throw formatError('the batch is too large', 'limit', message);
  }
  const length = Math.min(Math.max(needed, buffer.length * 2, 16), MAX_ELEMENTS);
  const larger = new (buffer.constructor as new (length: number) => B)(length);
  // Text reserves far more than it fills, so `SpanWriter` counts bytes as they are written.
  if (!(buffer instanceof Uint8Array))
    meter.bytes = (meter.bytes + larger.byteLength - buffer.byteLength) | 0;
  (larger as Uint8Array).set(buffer as Uint8Array);
  return larger;
}

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

/** 64-bit values as pairs of 32-bit halves, the low one first. */
export function halvesOf(values: BigInt64Array): Int32Array {
  return new Int32Array(values.buffer, values.byteOffset, values.length * 2);
}

export function bitAt(bits: Uint8Array, index: number): boolean {
  return (bits[index >> 3] & (1 << (index & 7))) !== 0;
}

export function bitmapSize(bitCount: number): number {
  return Math.ceil(bitCount / 8);
}

/** How many of the first `length` bits are not set. */
export function countZeros(bitmap: Uint8Array, length: number): number {
  let zeros = length;
  for (let start = 0; start < length; start += 8) {
    const mask = (1 << Math.min(8, length - start)) - 1;
    for (let bits = bitmap[start >> 3] & mask; bits !== 0; bits &= bits - 1) zeros--;
  }
  return zeros;
}

/** A bitmap that grows as its bits are set. */
export class BitSet {
  #bits = new Uint8Array(0);

  get isEmpty(): boolean {
    return this.#bits.length === 0;
  }

  set(index: number): void {
    const byte = index >> 3;
    if (byte >= this.#bits.length) this.#bits = grown(this.#bits, byte + 1);
    this.#bits[byte] |= 1 << (index & 7);
  }

  toBitmap(bitCount: number): Uint8Array {
    const bitmap = new Uint8Array(bitmapSize(bitCount));
    bitmap.set(this.#bits.subarray(0, bitmap.length));
    return bitmap;
  }
}
