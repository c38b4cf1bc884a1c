import { isAtomic, type DataType } from '#schema';
import { makeEntries } from '../containers/entries.js';
import type { Decoder } from '../converter.js';
import { fault, gather, type Fault } from '../fault.js';
import type { RowFormat } from '../row-format.js';
import { input } from './input.js';
import { WORD, arrayHeadSize, isOutOfLine } from './layout.js';
import { nullBitsSize, structHeadSize, widthOf } from './layout.js';

// Every offset, size and count is checked here, so a leaf can trust the span that it is given.
// These are closures rather than classes, which lets the engine inline each field's own reader.

function tooShort(what: string, needed: number, size: number): Fault {
  return fault('truncated', `${what} needs ${needed} bytes, and has ${size}`);
}

/** The unsigned 64-bit number that starts an array or a map. It is exact wherever it is plausible. */
function leadingNumber(what: string, start: number, end: number): number {
  if (end - start < WORD) throw tooShort(what, WORD, end - start);
  const { halves } = input;
  const high = halves[(start >> 2) + 1] >>> 0;
  return (high && high * 2 ** 32) + (halves[start >> 2] >>> 0);
}

function isNull(nullBits: number, index: number): boolean {
  return (input.bytes[nullBits + (index >> 3)] & (1 << (index & 7))) !== 0;
}

/** The slot's container lies from `base` up to `end`, and its slots end after `headSize`. */
type ReadSlot = (slot: number, base: number, headSize: number, end: number) => unknown;

/** Reads the slots of one type that are not null. */
function slotReader(format: RowFormat, decoder: Decoder, type: DataType): ReadSlot {
  if (type.kind === 'void') return () => decoder.fromRow(null);
  const unpack = decoder.unpacker(format, type);
  if (!isOutOfLine(type)) return unpack;
  // A container is charged for its own bytes, and its parts for theirs.
  const isLeaf = isAtomic(type);
  return (slot, base, headSize, end) => {
    const { halves } = input;
    const size = halves[slot >> 2];
    const offset = halves[(slot >> 2) + 1];
    const isInside = size >= 0 && offset >= headSize && size <= end - base - offset;
    if (!isInside || (offset & 7) !== 0) throw badPointer(offset, size, headSize, end - base);
    if (isLeaf) input.charge(size);
    return unpack(base + offset, base + offset + size);
  };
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

export const structUnpacker: RowFormat['structUnpacker'] = function ({ fields }, walk) {
  const count = fields.length;
  const headSize = structHeadSize(count);
  const readFields = walk((decoder, index) => {
    const readSlot = slotReader(this, decoder, fields[index].type);
    const offset = nullBitsSize(count) + index * WORD;
    return {
      read: (base) =>
        isNull(base, index)
          ? decoder.fromRow(null)
          : readSlot(base + offset, base, headSize, input.structEnd),
    };
  });
  return (start, end) => {
    if (end - start < headSize) throw tooShort(`a struct of ${count}`, headSize, end - start);
    input.charge(headSize);
    const outer = input.structEnd;
    input.structEnd = end;
    try {
      return readFields(start);
    } finally {
      // After a fault, the enclosing struct goes on to look for more.
      input.structEnd = outer;
    }
  };
};

/** Reads the items of the array that lies from `base` up to `end`. */
interface ItemReader {
  /** Checks that the array has room for its slots, and returns their number. */
  readonly open: (base: number, end: number) => number;
  readonly read: (base: number, end: number, count: number, index: number) => unknown;
}

export function itemReader(format: RowFormat, decoder: Decoder, type: DataType): ItemReader {
  const readSlot = slotReader(format, decoder, type);
  const width = widthOf(type);
  return {
    open(base, end) {
      const count = leadingNumber('an array', base, end);
      const headSize = arrayHeadSize(count, width);
      if (end - base < headSize) throw tooShort(`an array of ${count}`, headSize, end - base);
      input.charge(headSize);
      return count;
    },
    read(base, end, count, index) {
      if (isNull(base + WORD, index)) return decoder.fromRow(null);
      const slots = WORD + nullBitsSize(count);
      return readSlot(base + slots + index * width, base, slots + count * width, end);
    },
  };
}

export const arrayUnpacker: RowFormat['arrayUnpacker'] = function ({ elementType }, item) {
  const { open, read } = itemReader(this, item, elementType);
  // `collect`, written out: a closure for each array would show in the time.
  return (base, end) => {
    const count = open(base, end);
    const items = new Array<unknown>(count);
    let found: Fault | undefined;
    for (let index = 0; index < count; index++) {
      try {
        items[index] = read(base, end, count, index);
      } catch (thrown) {
        found = gather(found, thrown, index);
      }
    }
    if (found) throw found;
    return items;
  };
};

export const mapUnpacker: RowFormat['mapUnpacker'] = function (type, key, value, build) {
  const keys = itemReader(this, key, type.keyType);
  const values = itemReader(this, value, type.valueType);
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
    const entries = makeEntries(
      count,
      (position) => keys.read(first, middle, count, position),
      (position) => values.read(middle, end, count, position),
    );
    return build(entries);
  };
};
