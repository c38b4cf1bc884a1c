import type { DataType, Match, StructType } from '#schema';
import type { ColumnReader, ColumnWriter, Converter, Decoder, FieldWriter } from '../converter.js';
import { collect } from '../fault.js';
import type { Pack, RowFormat } from '../row-format.js';
import type { JsonValue, RowValue } from '../values.js';
import { StructWriter, checkCells, childReader, partOf } from './parts.js';

export class TupleConverter implements Converter {
  readonly #items: readonly Converter[];

  constructor(items: readonly Converter[]) {
    this.#items = items;
  }

  toRow(value: unknown): RowValue[] {
    return convertMembers(this.#items, value, (item, member) => item.toRow(member));
  }

  toJson(value: unknown): JsonValue[] {
    return convertMembers(this.#items, value, (item, member) => item.toJson(member));
  }

  parse(input: unknown): unknown[] {
    return convertMembers(this.#items, input, (item, member) => item.parse(member));
  }

  writer(capacity: number): ColumnWriter {
    return new TupleWriter(this.#items.map((item) => item.writer(capacity)));
  }

  packer(format: RowFormat, type: DataType): Pack {
    return format.structPacker(type as StructType, (writerOf) => {
      const writers = this.#items.map(writerOf);
      return (value) => writeMembers(writers, value);
    });
  }

  decoder(match: Match): Decoder {
    const items = this.#items.map((item, position) => item.decoder(partOf(match, position)));
    return {
      fromRow: (cell) => convertMembers(items, cell, (item, member) => item.fromRow(member)),
      reader: (column) => ({
        read: membersReader(items.map((item, position) => childReader(item, column, position))),
      }),
      unpacker: (format, type) =>
        format.structUnpacker(type as StructType, (readerOf) => membersReader(items.map(readerOf))),
    };
  }
}

function convertMembers<I, R>(
  items: readonly I[],
  tuple: unknown,
  convert: (item: I, member: unknown) => R,
): R[] {
  const members = checkCells(tuple, items.length);
  return collect(items.length, (position) => convert(items[position], members[position]));
}

function membersReader(readers: readonly ColumnReader[]): (index: number) => unknown[] {
  return (index) => collect(readers.length, (at) => readers[at].read(index));
}

function writeMembers(writers: readonly FieldWriter[], tuple: unknown): void {
  const members = checkCells(tuple, writers.length);
  writers.forEach((writer, position) => writer.write(members[position]));
}

export class TupleWriter extends StructWriter {
  write(value: unknown): void {
    writeMembers(this.children, value);
    this.length++;
  }
}
