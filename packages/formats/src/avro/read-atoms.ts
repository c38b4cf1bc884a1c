// Fills the column of a type without parts. Each kind has closures of its own, so that every store
// in them sees one kind of array.
import { bitmapSize, grown, type Column, type NumberArray } from '#encoder';
import { concatBytes, uuidColumn, viewOf } from '../column-ops.js';
import { utf8 } from '../text/window.js';
import { timeUnitOf } from './atom-types.js';
import { COPY_SLACK, copyWords } from './copy-words.js';
import { avroInput as input } from './input.js';
import type { AtomLayout } from './layout.js';
import type { AvroAtom } from './types.js';

/** Fills one column of one batch. A slot that it never reads, as under a null, is zero or empty. */
export interface Filler {
  /** Reads the value at the input's position. */
  readonly read: (slot: number) => void;
  /** For a DOUBLE, whose union may also have a `float`. */
  readonly readFloat?: (slot: number) => void;
  /** Makes room for this many slots. */
  readonly grow: (capacity: number) => void;
  readonly finish: (length: number) => Column;
}

export const NULL_FILLER: Filler = {
  read: () => undefined,
  grow: () => undefined,
  finish: (length) => ({ layout: 'null', length }),
};

export function atomFiller({ avro, type }: AtomLayout): Filler {
  if (type.kind === 'decimal') return decimalFiller(avro);
  switch (avro.kind) {
    case 'null':
      return NULL_FILLER;
    case 'boolean':
      return booleanFiller();
    case 'int':
      if (type.kind === 'byte') return numberFiller(new Int8Array(0), () => input.narrowInt(8));
      if (type.kind === 'short') return numberFiller(new Int16Array(0), () => input.narrowInt(16));
      return intFiller();
    case 'long':
      return longFiller(avro);
    case 'float':
      return numberFiller(new Float32Array(0), () => input.float());
    case 'double':
      return doubleFiller();
    case 'enum':
      return enumFiller(avro.symbols);
    case 'string':
    case 'bytes':
      return bytesFiller(-1, false);
    case 'fixed':
      return bytesFiller(avro.size, type.kind === 'string');
  }
}

function booleanFiller(): Filler {
  let bits = new Uint8Array(0);
  return {
    read(slot) {
      bits[slot >> 3] |= (input.boolean() ? 1 : 0) << (slot & 7);
    },
    grow: (capacity) => (bits = grown(bits, bitmapSize(capacity))),
    finish: (length) => ({ layout: 'bits', length, bits }),
  };
}

/** For the rarer number types. */
function numberFiller(values: NumberArray, read: () => number): Filler {
  return {
    read(slot) {
      values[slot] = read();
    },
    grow: (capacity) => (values = grown(values, capacity)),
    finish: (length) => ({ layout: 'number', length, values: values.subarray(0, length) }),
  };
}

function intFiller(): Filler {
  let values = new Int32Array(0);
  return {
    read(slot) {
      values[slot] = input.int();
    },
    grow: (capacity) => (values = grown(values, capacity)),
    finish: (length) => ({ layout: 'number', length, values: values.subarray(0, length) }),
  };
}

function doubleFiller(): Filler {
  let values = new Float64Array(0);
  return {
    read(slot) {
      values[slot] = input.view.getFloat64(input.take(8), true);
    },
    readFloat(slot) {
      values[slot] = input.float();
    },
    grow: (capacity) => (values = grown(values, capacity)),
    finish: (length) => ({ layout: 'number', length, values: values.subarray(0, length) }),
  };
}

function longFiller(avro: AvroAtom): Filler {
  const unit = timeUnitOf(avro);
  let halves = new Int32Array(0);
  return {
    read: (slot) => input.halves(halves, 2 * slot),
    grow: (capacity) => (halves = grown(halves, 2 * capacity)),
    finish(length) {
      const values = new BigInt64Array(halves.buffer, 0, length);
      return unit
        ? { layout: 'timestamp', length, values, unit }
        : { layout: 'long', length, values };
    },
  };
}

function decimalFiller(avro: AvroAtom): Filler {
  let values = new BigInt64Array(0);
  return {
    read(slot) {
      const unscaled = input.decimal(avro.kind === 'fixed' ? input.take(avro.size) : input.span());
      values[2 * slot] = unscaled;
      values[2 * slot + 1] = unscaled >> 64n;
    },
    grow: (capacity) => (values = grown(values, 2 * capacity)),
    finish: (length) => ({ layout: 'decimal', length, values: values.subarray(0, 2 * length) }),
  };
}

/** The spans of a column of lists, strings or bytes. */
export class SpanSlots {
  starts: Int32Array = new Int32Array(0);
  ends: Int32Array = new Int32Array(0);

  grow(capacity: number): void {
    this.starts = grown(this.starts, capacity);
    this.ends = grown(this.ends, capacity);
  }

  finish(length: number): { length: number; starts: Int32Array; ends: Int32Array } {
    return { length, starts: this.starts.subarray(0, length), ends: this.ends.subarray(0, length) };
  }
}

/** The content is copied to lie end to end, where text is decoded many values at a time. */
function bytesFiller(fixedSize: number, isUuid: boolean): Filler {
  const spans = new SpanSlots();
  let data = new Uint8Array(0);
  let view = viewOf(data);
  let size = 0;
  const widen = (needed: number): void => {
    data = grown(data, Math.max(needed, 16 * spans.starts.length));
    view = viewOf(data);
  };
  return {
    read(slot) {
      const start = fixedSize < 0 ? input.span() : input.take(fixedSize);
      const length = input.position - start;
      if (size + length + COPY_SLACK > data.length) widen(size + length + COPY_SLACK);
      copyWords(input.view, start, length, view, size, input.bytes.length);
      spans.starts[slot] = size;
      spans.ends[slot] = size += length;
    },
    grow: (capacity) => spans.grow(capacity),
    finish(length) {
      const column = {
        layout: 'bytes',
        ...spans.finish(length),
        data: data.subarray(0, size),
      } as const;
      return isUuid ? uuidColumn(column) : column;
    },
  };
}

function enumFiller(symbols: readonly string[]): Filler {
  const spans = new SpanSlots();
  const texts = symbols.map((symbol) => utf8(symbol));
  const offsets = new Int32Array(texts.length + 1);
  texts.forEach(({ length }, at) => (offsets[at + 1] = offsets[at] + length));
  return {
    read(slot) {
      const index = input.index(symbols.length, 'enum');
      spans.starts[slot] = offsets[index];
      spans.ends[slot] = offsets[index + 1];
    },
    grow: (capacity) => spans.grow(capacity),
    finish: (length) => ({
      layout: 'bytes',
      ...spans.finish(length),
      data: concatBytes(texts),
      repeats: true,
    }),
  };
}
