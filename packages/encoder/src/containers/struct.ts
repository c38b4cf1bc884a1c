import type { DataType, Match, StructType } from '#schema';
import { bitAt } from '../columns/buffers.js';
import { withLayout } from '../columns/column.js';
import type { ColumnWriter, Converter, Decoder } from '../converter.js';
import { expected } from '../fault.js';
import { isRecord } from '../objects.js';
import type { Pack, RowFormat } from '../row-format.js';
import { MISSING, mayAllBeEmpty, type Field } from '../shape.js';
import type { ByKey, StructCode } from '../struct-code.js';
import type { JsonValue, Row } from '../values.js';
import { StructWriter, checkCells, childReader } from './parts.js';

type Check = (value: unknown) => ByKey<unknown>;

const checkObject: Check = (value) => {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) {
    return value as ByKey<unknown>;
  }
  throw expected('an object', value);
};

/** With no field to miss, a `Map` or a `Promise` would pass for an empty struct. */
const checkRecord: Check = (value) => {
  if (isRecord(value)) return value;
  throw expected('an object', value);
};

/** Hands each field's converter, writer or reader to the code that walks the struct. */
export class StructConverter implements Converter {
  /** A closure, so that the engine can inline each struct's own code where it is called. */
  readonly parse: Converter['parse'];
  readonly #fields: readonly Field[];
  readonly #converters: readonly Converter[];
  readonly #byKey: ByKey<Converter>;
  readonly #code: StructCode;
  readonly #check: Check;

  constructor(fields: readonly Field[], converters: readonly Converter[], code: StructCode) {
    this.#fields = fields;
    this.#converters = converters;
    const byKey = (this.#byKey = this.#keyed(converters));
    const check = (this.#check = mayAllBeEmpty(fields) ? checkRecord : checkObject);
    const { parse } = (this.#code = code);
    this.parse = (input) => parse(check(input), byKey);
  }

  toRow(value: unknown): Row {
    return this.#code.toRow(this.#check(value), this.#byKey);
  }

  toJson(value: unknown): JsonValue {
    return this.#code.toJson(this.#check(value), this.#byKey);
  }

  writer(capacity: number): ColumnWriter {
    const writers = this.#converters.map((converter) => converter.writer(capacity));
    return new ObjectWriter(writers, this.#keyed(writers), this.#code, this.#check);
  }

  packer(format: RowFormat, type: DataType): Pack {
    const [{ write }, check] = [this.#code, this.#check];
    return format.structPacker(type as StructType, (writerOf) => {
      const writers = this.#keyed(this.#converters.map(writerOf));
      return (value) => write(check(value), writers);
    });
  }

  decoder(match: Match): Decoder {
    const code = this.#code;
    const { length: width } = match.source.kind === 'struct' ? match.source.fields : match.parts;
    const parts = this.#converters.map((converter, position) => {
      const part = match.parts[position];
      if (part) return converter.decoder(part);
      const { marksMissing } = this.#fields[position];
      return absentDecoder(() => (marksMissing ? MISSING : converter.parse(undefined)));
    });
    const decoders = this.#keyed(parts);
    const indexes = match.parts.map((part) => part?.index ?? -1);
    const isInOrder = indexes.every((index, position) => index === position);

    return {
      fromRow(cell) {
        const cells = checkCells(cell, width);
        const ordered = isInOrder
          ? cells
          : indexes.map((index) => (index < 0 ? null : cells[index]));
        return code.fromRow(ordered as Row, decoders);
      },
      reader: (column) => {
        const readers = this.#keyed(
          parts.map((part, at) => {
            if (indexes[at] < 0) return part.reader(column);
            const reader = childReader(part, column, indexes[at]);
            const { absent } = withLayout(column, 'struct').child(indexes[at]);
            const { whenMissing, marksMissing } = this.#fields[at];
            if (!absent || (whenMissing === undefined && marksMissing !== 'columnOrKey'))
              return reader;
            const converter = this.#converters[at];
            return {
              read: (index: number) =>
                bitAt(absent, index) ? converter.parse(undefined) : reader.read(index),
            };
          }),
        );
        return { read: (index) => code.read(index, readers), fields: readers };
      },
      unpacker: (format, type) =>
        format.structUnpacker(type as StructType, (readerOf) => {
          const readers = this.#keyed(
            parts.map((part, at) =>
              indexes[at] < 0 ? { read: () => part.fromRow(null) } : readerOf(part, indexes[at]),
            ),
          );
          const { read } = code;
          return (start) => read(start, readers);
        }),
    };
  }

  #keyed<T>(parts: readonly T[]): ByKey<T> {
    return Object.fromEntries(this.#fields.map(({ key }, position) => [key, parts[position]]));
  }
}

/** A field without a column is what a missing key would be: its default, or absent. */
function absentDecoder(absent: () => unknown): Decoder {
  return { fromRow: absent, reader: () => ({ read: absent }), unpacker: () => absent };
}

class ObjectWriter extends StructWriter {
  readonly #byKey: ByKey<ColumnWriter>;
  readonly #code: StructCode;
  readonly #check: Check;

  constructor(
    children: readonly ColumnWriter[],
    byKey: ByKey<ColumnWriter>,
    code: StructCode,
    check: Check,
  ) {
    super(children);
    this.#check = check;
    this.#byKey = byKey;
    this.#code = code;
  }

  write(value: unknown): void {
    this.#code.write(this.#check(value), this.#byKey);
    this.length++;
  }
}
