import { isAtomic, type DataType, type StructType } from '#schema';
import type { ColumnReader, Decoder, Unpack } from '../converter.js';
import { fault, gather, type Fault } from '../fault.js';
import { input } from './input.js';
import { WORD, arrayHeadSize, isOutOfLine } from './layout.js';
import { nullBitsSize, structHeadSize, widthOf } from './layout.js';

// Every offset, size and count is checked here, so a leaf can trust the span that it is given.

function tooShort(what: string, needed: number, size: number): Fault {
  return fault('truncated', `${what} needs ${needed} bytes, and has ${size}`);
}

/** The unsigned 64-bit number that starts an array or a map. It is exact wherever it is plausible. */
function leadingNumber(what: string, start: number, end: number): number {
  if (end - start < WORD) throw tooShort(what, WORD, end - start);
  const { halves } = input;
  const low = halves[start >> 2] >>> 0;
  const high = halves[(start >> 2) + 1] >>> 0;
  return high === 0 ? low : high * 2 ** 32 + low;
}

/** Reads slots of one type. */
class SlotReader {
  readonly #decoder: Decoder;
  readonly #unpack: Unpack;
  readonly #isOutOfLine: boolean;
  readonly #isAtomic: boolean;

  constructor(decoder: Decoder, type: DataType) {
    this.#decoder = decoder;
    this.#unpack = type.kind === 'void' ? () => decoder.fromRow(null) : decoder.unpacker();
    this.#isOutOfLine = isOutOfLine(type);
    this.#isAtomic = isAtomic(type);
  }

  protected isNull(nullBits: number, index: number): boolean {
    return (input.bytes[nullBits + (index >> 3)] & (1 << (index & 7))) !== 0;
  }

  protected readNull(): unknown {
    return this.#decoder.fromRow(null);
  }

  /** The slot's container lies from `base` up to `end`, and its slots end after `headSize`. */
  protected readSlot(slot: number, base: number, headSize: number, end: number): unknown {
    if (!this.#isOutOfLine) return this.#unpack(slot, slot);
    const { halves } = input;
    const size = halves[slot >> 2];
    const offset = halves[(slot >> 2) + 1];
    if (
      size < 0 ||
      offset < headSize ||
      (offset & (WORD - 1)) !== 0 ||
      size > end - base - offset
    ) {
      throw badPointer(offset, size, headSize, end - base);
    }
    // A container claims its own bytes, and its parts theirs.
    if (this.#isAtomic) input.claim(size);
    return this.#unpack(base + offset, base + offset + size);
  }
}

function badPointer(offset: number, size: number, headSize: number, room: number): Fault {
  if (size < 0 || offset < headSize || offset % WORD !== 0) {
    return fault('malformed', `no value can have offset ${offset} and size ${size}`);
  }
  return fault(
    'truncated',
    `the value ends at byte ${offset + size}, and what holds it at ${room}`,
  );
}

/** Reads one field of the struct that starts at the position it is given. */
export class FieldReader extends SlotReader implements ColumnReader {
  readonly #index: number;
  readonly #offset: number;
  readonly #headSize: number;

  constructor(decoder: Decoder, struct: DataType, index: number) {
    const { fields } = struct as StructType;
    super(decoder, fields[index].type);
    this.#index = index;
    this.#offset = nullBitsSize(fields.length) + index * WORD;
    this.#headSize = structHeadSize(fields.length);
  }

  read(base: number): unknown {
    if (this.isNull(base, this.#index)) return this.readNull();
    return this.readSlot(base + this.#offset, base, this.#headSize, input.structEnd);
  }
}

/** `readFields` passes `base` on to a `FieldReader` for each field that it wants. */
export function structUnpacker(count: number, readFields: (base: number) => unknown): Unpack {
  const headSize = structHeadSize(count);
  return (start, end) => {
    if (end - start < headSize) throw tooShort(`a struct of ${count}`, headSize, end - start);
    input.claim(headSize);
    const outer = input.structEnd;
    input.structEnd = end;
    try {
      return readFields(start);
    } finally {
      // After a fault, the enclosing struct goes on to look for more.
      input.structEnd = outer;
    }
  };
}

/** Reads the items of the array that lies from `base` up to `end`. */
export class ItemReader extends SlotReader {
  readonly #width: number;

  constructor(decoder: Decoder, type: DataType) {
    super(decoder, type);
    this.#width = widthOf(type);
  }

  /** Checks that the array has room for its slots, and returns their number. */
  open(base: number, end: number): number {
    const count = leadingNumber('an array', base, end);
    const headSize = arrayHeadSize(count, this.#width);
    if (end - base < headSize) throw tooShort(`an array of ${count}`, headSize, end - base);
    input.claim(headSize);
    return count;
  }

  read(base: number, end: number, count: number, index: number): unknown {
    if (this.isNull(base + WORD, index)) return this.readNull();
    const width = this.#width;
    const slots = WORD + nullBitsSize(count);
    return this.readSlot(base + slots + index * width, base, slots + count * width, end);
  }

  // `collect`, written out: a closure for each array would show in the time.
  readAll(base: number, end: number): unknown[] {
    const count = this.open(base, end);
    const items = new Array<unknown>(count);
    let found: Fault | undefined;
    for (let index = 0; index < count; index++) {
      try {
        items[index] = this.read(base, end, count, index);
      } catch (thrown) {
        found = gather(found, thrown, index);
      }
    }
    if (found) throw found;
    return items;
  }
}

type ReadAt = (position: number) => unknown;

export function mapUnpacker(
  keys: ItemReader,
  values: ItemReader,
  build: (count: number, readKey: ReadAt, readValue: ReadAt) => unknown,
): Unpack {
  return (start, end) => {
    const first = start + WORD;
    const middle = first + leadingNumber('a map', start, end);
    if (middle > end) throw tooShort('a map', middle - start, end - start);
    if (middle % WORD !== 0) throw fault('malformed', "a map's keys end in the middle of a word");
    const count = keys.open(first, middle);
    const valueCount = values.open(middle, end);
    if (valueCount !== count) {
      throw fault('malformed', `a map has ${count} keys and ${valueCount} values`);
    }
    return build(
      count,
      (position) => keys.read(first, middle, count, position),
      (position) => values.read(middle, end, count, position),
    );
  };
}
