import type { ColumnReader, Decoder } from '../converter.js';
import { bitAt } from './buffers.js';
import type { Column } from './column.js';

/** Reads every slot of `column`. A null slot gives whatever the decoder makes of a null cell. */
export function readerOf(decoder: Decoder, column: Column): ColumnReader {
  if (column.layout === 'null') return { read: () => decoder.fromRow(null) };
  const values = decoder.reader(column);
  return column.validity ? new NullAwareReader(column.validity, values, decoder) : values;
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
    unpacker() {
      const unpack = inner.unpacker();
      return (start, end) => convert(unpack(start, end));
    },
  };
}
