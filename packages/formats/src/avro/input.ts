// Reads Avro's binary encoding. Every length, count and index is checked, and a bad one is a `Fault`.
import { fault, type Fault } from '#encoder';
import { viewOf } from '../column-ops.js';

/** How many items that take no bytes a message or a file may claim, since nothing backs their count. */
export const MAX_UNBACKED_ITEMS = 2 ** 20;

const scratch = new ArrayBuffer(8);
const floats = new Float32Array(scratch);
const doubles = new Float64Array(scratch);
const longs = new BigInt64Array(scratch);
const halves = new Int32Array(scratch);

class Input {
  bytes: Uint8Array = new Uint8Array(0);
  /** Of `bytes`, within `over` only: one costs more than a message does. */
  view: DataView = new DataView(this.bytes.buffer);
  position = 0;
  /** What is left of `MAX_UNBACKED_ITEMS`. */
  unbacked = 0;

  /** Runs `read` on other bytes, and says how far it got. */
  over<T>(bytes: Uint8Array, read: () => T): { value: T; position: number } {
    const { bytes: outerBytes, view, position, unbacked } = this;
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.position = 0;
    try {
      return { value: read(), position: this.position };
    } finally {
      [this.bytes, this.view, this.position, this.unbacked] = [
        outerBytes,
        view,
        position,
        unbacked,
      ];
    }
  }

  /** Moves past `size` bytes, and gives their start. */
  take(size: number): number {
    const { position } = this;
    if (size > this.bytes.length - position) throw this.#short(size);
    this.position = position + size;
    return position;
  }

  boolean(): boolean {
    const byte = this.bytes[this.take(1)];
    if (byte > 1) throw fault('malformed', `a boolean is stored as 0 or 1, not ${byte}`);
    return byte === 1;
  }

  int(): number {
    const { bytes } = this;
    let at = this.position;
    let bits = 0;
    for (let shift = 0; at < bytes.length; shift += 7) {
      const byte = bytes[at++];
      if (shift === 28 && byte > 0x0f) throw tooLong('an int', 32);
      bits |= (byte & 0x7f) << shift;
      if (byte < 0x80) {
        this.position = at;
        return (bits >>> 1) ^ -(bits & 1);
      }
    }
    throw cutNumber();
  }

  /** An `int` that its schema says has only `bits` bits. */
  narrowInt(bits: number): number {
    const value = this.int();
    if ((value << (32 - bits)) >> (32 - bits) === value) return value;
    throw fault('malformed', `the schema says int${bits}, and the value is ${value}`);
  }

  /** Stores a long in `into[slot]` and `into[slot + 1]`, the low half first. */
  halves(into: Int32Array, slot: number): void {
    const { bytes } = this;
    let at = this.position;
    let low = 0;
    let high = 0;
    for (let shift = 0; at < bytes.length; shift += 7) {
      const byte = bytes[at++];
      if (shift < 32) low |= (byte & 0x7f) << shift;
      if (shift === 28) high = (byte & 0x7f) >> 4;
      else if (shift > 28) high |= (byte & 0x7f) << (shift - 32);
      if (shift === 63 && byte > 1) throw tooLong('a long', 64);
      if (byte < 0x80) {
        this.position = at;
        const sign = -(low & 1);
        into[slot] = ((low >>> 1) | (high << 31)) ^ sign;
        into[slot + 1] = (high >>> 1) ^ sign;
        return;
      }
    }
    throw cutNumber();
  }

  long(): bigint {
    this.halves(halves, 0);
    return longs[0];
  }

  /** A long that is a count or an index. It is exact wherever it is plausible. */
  number(): number {
    const { bytes, position } = this;
    const byte = position < bytes.length ? bytes[position] : 0x80;
    if (byte >= 0x80) return this.#wideNumber();
    this.position = position + 1;
    return (byte >> 1) ^ -(byte & 1);
  }

  float(): number {
    halves[0] = wordAt(this.bytes, this.take(4));
    return floats[0];
  }

  double(): number {
    const at = this.take(8);
    halves[0] = wordAt(this.bytes, at);
    halves[1] = wordAt(this.bytes, at + 4);
    return doubles[0];
  }

  /** Moves past a string or bytes, and gives the start of its content. */
  span(): number {
    const size = this.number();
    if (size < 0) throw negativeLength(size);
    return this.take(size);
  }

  /** Of a union's branch or an enum's symbol. */
  index(count: number, of: 'union' | 'enum'): number {
    const index = this.number();
    if (index >= 0 && index < count) return index;
    throw badIndex(index, count, of);
  }

  /** The count of the next block of an array or a map, whose items have at least `itemSize` bytes. */
  count(itemSize: number): number {
    const count = this.number();
    const isPlain = count >= 0 && itemSize > 0;
    if (isPlain && count * itemSize <= this.bytes.length - this.position) return count;
    // A negative count is followed by the block's size.
    if (count < 0) this.position = this.span();
    this.checkCount(Math.abs(count), itemSize);
    return Math.abs(count);
  }

  checkCount(count: number, itemSize: number): void {
    const left = this.bytes.length - this.position;
    if (count > 0 && count * itemSize > left)
      throw fault('truncated', `it claims ${count} items, and has only ${left} bytes for them`);
    if (itemSize === 0 && (this.unbacked -= count) < 0) {
      const message = `it claims ${count} items that take no bytes`;
      throw fault('malformed', `${message}, and rowsmith reads ${MAX_UNBACKED_ITEMS} at most`);
    }
  }

  /** The unscaled value of the decimal that lies from `start` up to the position. */
  decimal(start: number): bigint {
    const { bytes, position: end } = this;
    if (start === end) throw fault('malformed', 'a decimal has no bytes');
    // A fixed may be far wider than its value.
    let at = start;
    while (at + 1 < end && bytes[at] === (bytes[at + 1] > 0x7f ? 0xff : 0)) at++;
    if (end - at > 16) throw fault('malformed', 'a decimal has more than 38 digits');
    let head = (bytes[at++] << 24) >> 24;
    for (const stop = Math.min(end, at + 5); at < stop; at++) head = head * 256 + bytes[at];
    let unscaled = BigInt(head);
    for (; at < end; at++) unscaled = (unscaled << 8n) | BigInt(bytes[at]);
    return unscaled;
  }

  #wideNumber(): number {
    this.halves(halves, 0);
    // Arithmetic would make a small one a double, and with it every position that follows.
    return halves[1] === halves[0] >> 31 ? halves[0] : halves[1] * 2 ** 32 + (halves[0] >>> 0);
  }

  #short(size: number): Fault {
    const left = this.bytes.length - this.position;
    return fault('truncated', `it needs ${size} more bytes, and has ${left}`);
  }
}

/** What is being read. It is shared because generated code hands a reader only one number. */
export const avroInput: Input = new Input();

function wordAt(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

function cutNumber(): Fault {
  return fault('truncated', 'the bytes end before a number does');
}

function tooLong(what: string, bits: number): Fault {
  return fault('malformed', `${what} has more than ${bits} bits`);
}

function negativeLength(size: number): Fault {
  return fault('malformed', `a length is ${size}`);
}

function badIndex(index: number, count: number, of: 'union' | 'enum'): Fault {
  const parts = of === 'union' ? 'branches' : 'symbols';
  return fault('malformed', `the ${of} has ${count} ${parts}, and the index is ${index}`);
}
