import type { Match } from '#schema';
import type { ColumnWriter, Converter, Decoder } from '../converter.js';
import { collect } from '../fault.js';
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

  decoder(match: Match): Decoder {
    const items = this.#items.map((item, position) => item.decoder(partOf(match, position)));
    return {
      fromRow: (cell) => convertMembers(items, cell, (item, member) => item.fromRow(member)),
      reader(column) {
        const readers = items.map((item, position) => childReader(item, column, position));
        return { read: (index) => collect(readers.length, (at) => readers[at].read(index)) };
      },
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

export class TupleWriter extends StructWriter {
  write(value: unknown): void {
    const members = checkCells(value, this.children.length);
    this.children.forEach((child, position) => child.write(members[position]));
    this.length++;
  }
}
