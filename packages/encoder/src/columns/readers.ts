import { formatError } from '#errors';
import type { ColumnReader, Decoder } from '../converter.js';
import { bitAt } from './buffers.js';
import type { Column } from './column.js';

/** Reads every slot of `column`. A null slot gives whatever the decoder makes of a null cell. */
export function readerOf(decoder: Decoder, column: Column): ColumnReader {
  if (column.layout === 'null') return { read: () => decoder.fromRow(null) };
  const plain = decoder.reader(column);
  const values = column.faultAt || isHuge(column) ? checkedReader(plain, column) : plain;
  return column.validity ? new NullAwareReader(column.validity, values, decoder) : values;
}

/** V8 holds no more entries in a `Map` or a `Set`. Its limits on strings and arrays are higher. */
const MAX_ENTRIES = 2 ** 24;

function isHuge(column: Column): boolean {
  if (column.layout === 'bytes') return column.data.length > MAX_ENTRIES;
  return column.layout === 'list' && column.items.length > MAX_ENTRIES;
}

/** For the rare column with a value that is refused, or that may be too large for JavaScript. */
function checkedReader(reader: ColumnReader, column: Column): ColumnReader {
  return {
    read(index) {
      const fault = column.faultAt?.(index);
      if (fault) throw fault;
      try {
        return reader.read(index);
      } catch (thrown) {
        if (!(thrown instanceof RangeError && 'ends' in column)) throw thrown;
        const size = column.ends[index] - column.starts[index];
        const what = `its ${size} ${column.layout === 'list' ? 'items' : 'bytes'}`;
        const message = `${what} pass the engine's limit (${thrown.message}); leave its field out`;
        throw formatError('a value is too large for JavaScript', 'limit', message);
      }
    },
  };
}

class NullAwareReader implements ColumnReader {
  readonly #validity: Uint8Array;
  readonly #values: ColumnReader;
  readonly #decoder: Decoder;

  constructor(validity: Uint8Array, values: ColumnReader, decoder: Decoder) {
    this.#validity = validity;
    this.#values = values;
    this.#decoder = decoder;
  }

  read(index: number): unknown {
    return bitAt(this.#validity, index) ? this.#values.read(index) : this.#decoder.fromRow(null);
  }
}

/** A decoder that passes each result through `convert`. */
export function convertingDecoder(inner: Decoder, convert: (value: unknown) => unknown): Decoder {
  return {
    fromRow: (cell) => convert(inner.fromRow(cell)),
    reader(column) {
      const reader = inner.reader(column);
      return { read: (index) => convert(reader.read(index)) };
    },
    unpacker(format, type) {
      const unpack = inner.unpacker(format, type);
      return (start, end) => convert(unpack(start, end));
    },
  };
}
