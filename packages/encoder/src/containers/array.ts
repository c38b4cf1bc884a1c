import type { ArrayType, DataType, Match } from '#schema';
import { withLayout, type Column } from '../columns/column.js';
import { readerOf } from '../columns/readers.js';
import { SpanWriter } from '../columns/writers.js';
import type { ColumnReader, ColumnWriter, Converter, Decoder } from '../converter.js';
import { collect, expected, gather, type Fault } from '../fault.js';
import { isArray } from '../objects.js';
import type { Pack, RowFormat } from '../row-format.js';
import type { JsonValue, RowValue } from '../values.js';
import { partOf } from './parts.js';

export function checkArray(value: unknown): readonly unknown[] {
  if (isArray(value)) return value;
  throw expected('an array', value);
}

export class ArrayConverter implements Converter {
  /** A closure over a bound function, so that the engine can inline the item's own code. */
  readonly parse: (input: unknown) => unknown[];
  readonly #item: Converter;

  constructor(item: Converter, isFast = false) {
    this.#item = item;
    const parseItem = item.parse.bind(item);
    this.parse = (input) => {
      const items = checkArray(input);
      if (!isFast) return collect(items.length, (index) => parseItem(items[index]));
      const list = new Array<unknown>(items.length);
      for (let index = 0; index < list.length; index++) list[index] = parseItem(items[index]);
      return list;
    };
  }

  toRow(value: unknown): RowValue[] {
    const items = checkArray(value);
    return collect(items.length, (index) => this.#item.toRow(items[index]));
  }

  toJson(value: unknown): JsonValue[] {
    const items = checkArray(value);
    return collect(items.length, (index) => this.#item.toJson(items[index]));
  }

  writer(capacity: number): ColumnWriter {
    return new ListWriter(this.#item.writer(capacity), capacity);
  }

  packer(format: RowFormat, type: DataType): Pack {
    const packItems = format.arrayPacker(type as ArrayType, this.#item);
    return (value, at) => packItems(checkArray(value), at);
  }

  decoder(match: Match): Decoder {
    const item = this.#item.decoder(partOf(match, 0));
    return {
      fromRow(cell) {
        const cells = checkArray(cell);
        return collect(cells.length, (index) => item.fromRow(cells[index]));
      },
      reader(column) {
        const { starts, ends, items } = withLayout(column, 'list');
        return new ListReader(starts, ends, readerOf(item, items));
      },
      unpacker: (format, type) => format.arrayUnpacker(type as ArrayType, item),
    };
  }
}

export class ListWriter implements ColumnWriter {
  readonly #items: ColumnWriter;
  readonly #spans: SpanWriter;

  constructor(items: ColumnWriter, capacity: number) {
    this.#items = items;
    this.#spans = new SpanWriter(capacity);
  }

  write(value: unknown): void {
    const items = checkArray(value);
    const { length } = items;
    for (let index = 0; index < length; index++) this.#items.write(items[index]);
    this.#spans.push(this.#spans.end + length);
  }

  pad(): void {
    this.#spans.push(this.#spans.end);
  }

  finish(): Column {
    return { layout: 'list', ...this.#spans.finish(), items: this.#items.finish() };
  }
}

class ListReader implements ColumnReader {
  readonly #starts: Int32Array;
  readonly #ends: Int32Array;
  readonly #items: ColumnReader;

  constructor(starts: Int32Array, ends: Int32Array, items: ColumnReader) {
    this.#starts = starts;
    this.#ends = ends;
    this.#items = items;
  }

  // `collect`, written out: a closure for each list would show in the time.
  read(index: number): unknown[] {
    const start = this.#starts[index];
    const list = new Array<unknown>(this.#ends[index] - start);
    let found: Fault | undefined;
    for (let position = 0; position < list.length; position++) {
      try {
        list[position] = this.#items.read(start + position);
      } catch (thrown) {
        found = gather(found, thrown, position);
      }
    }
    if (found) throw found;
    return list;
  }
}
