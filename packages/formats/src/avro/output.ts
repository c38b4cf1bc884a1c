// Writes Avro's binary encoding.
import { MAX_BYTES_PER_UNIT, encodeUtf8 } from '#encoder';
import { formatError } from '#errors';
import { copyBytes } from '../column-ops.js';

const MAX_SIZE = 2 ** 31 - 1;

/** The most bytes that a long takes. */
const LONG_SIZE = 10;

const longs = new BigInt64Array(1);
const halves = new Int32Array(longs.buffer);

export class AvroOutput {
  bytes: Uint8Array = new Uint8Array(0);
  view: DataView = new DataView(this.bytes.buffer);
  position = 0;
  /** The bytes before this are done with, and are not kept when the buffer grows. */
  start = 0;

  /** Goes on at the start of a new buffer. */
  renew(size: number): void {
    this.bytes = new Uint8Array(size);
    this.view = new DataView(this.bytes.buffer);
    this.start = this.position = 0;
  }

  /** Makes room for `size` bytes at the position, and gives that. Read `bytes` only afterwards. */
  reserve(size: number): number {
    if (size > this.bytes.length - this.position) this.#grow(size);
    return this.position;
  }

  byte(value: number): undefined {
    const at = this.reserve(1);
    this.bytes[at] = value;
    this.position = at + 1;
  }

  int(value: number): undefined {
    let at = this.reserve(LONG_SIZE);
    const { bytes } = this;
    let rest = (value << 1) ^ (value >> 31);
    for (; (rest & ~0x7f) !== 0; rest >>>= 7) bytes[at++] = rest | 0x80;
    bytes[at] = rest;
    this.position = at + 1;
  }

  /** A long, from its 32-bit halves. */
  halves(lowHalf: number, highHalf: number): void {
    let at = this.reserve(LONG_SIZE);
    const { bytes } = this;
    const sign = highHalf >> 31;
    let low = (lowHalf << 1) ^ sign;
    let high = ((highHalf << 1) | (lowHalf >>> 31)) ^ sign;
    while ((high | (low & ~0x7f)) !== 0) {
      bytes[at++] = low | 0x80;
      low = (low >>> 7) | (high << 25);
      high >>>= 7;
    }
    bytes[at] = low;
    this.position = at + 1;
  }

  long(value: bigint): undefined {
    longs[0] = value;
    this.halves(halves[0], halves[1]);
  }

  // A NaN is written as Java's own. An engine may store any other, and equal values need equal bytes.

  float(value: number): undefined {
    const at = this.reserve(4);
    if (Number.isNaN(value)) this.view.setInt32(at, 0x7fc00000, true);
    else this.view.setFloat32(at, value, true);
    this.position = at + 4;
  }

  double(value: number): undefined {
    const at = this.reserve(8);
    if (Number.isNaN(value)) this.view.setBigInt64(at, 0x7ff8n << 48n, true);
    else this.view.setFloat64(at, value, true);
    this.position = at + 8;
  }

  /** Bytes without their length. */
  raw(from: Uint8Array, start = 0, end = from.length): undefined {
    const at = this.reserve(end - start);
    this.position = copyBytes(from, start, end, this.bytes, at);
  }

  sized(from: Uint8Array): undefined {
    this.int(from.length);
    this.raw(from);
  }

  /** Says whether it could, which it cannot if the text has a lone surrogate. */
  string(text: string): boolean {
    const at = this.reserve(text.length * MAX_BYTES_PER_UNIT + LONG_SIZE);
    const end = encodeUtf8(text, this.bytes, at + 1);
    const size = end - at - 1;
    if (size >= 64) this.#prefix(at + 1, end);
    else if (end < 0) return false;
    else {
      this.bytes[at] = size << 1;
      this.position = end;
    }
    return true;
  }

  /** Two's complement, high byte first: in `fixedSize` bytes, or in the fewest, after their count. */
  decimal(unscaled: bigint, fixedSize?: number): void {
    let size = fixedSize ?? 1;
    if (fixedSize === undefined) {
      while (BigInt.asIntN(8 * size, unscaled) !== unscaled) size++;
      this.int(size);
    }
    const start = this.reserve(size);
    for (let at = size - 1, rest = unscaled; at >= 0; rest >>= 32n) {
      const word = Number(BigInt.asIntN(32, rest));
      for (let shift = 0; shift < 32 && at >= 0; shift += 8)
        this.bytes[start + at--] = word >> shift;
    }
    this.position = start + size;
  }

  /** Moves a string whose length takes more than the one byte that was left for it. */
  #prefix(start: number, end: number): void {
    const size = end - start;
    const width = Math.ceil((33 - Math.clz32(size)) / 7);
    this.bytes.copyWithin(this.position + width, start, end);
    this.int(size);
    this.position += size;
  }

  /** What is written keeps its position, because the enclosing containers hold on to theirs. */
  #grow(size: number): void {
    const { bytes, start, position } = this;
    if (position + size > MAX_SIZE)
      throw formatError(
        'the value is too large',
        'limit',
        'its Avro could pass 2 GiB; split it up',
      );
    this.renew(Math.min(Math.max(position + size, 2 * bytes.length, 256), MAX_SIZE));
    this.bytes.set(bytes.subarray(start, position), start);
    this.start = start;
    this.position = position;
  }
}
