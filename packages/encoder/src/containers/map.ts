import type { DataType, MapType, Match } from '#schema';
import { withLayout } from '../columns/column.js';
import { convertingWriter } from '../columns/writers.js';
import type { ColumnWriter, Converter, Decoder } from '../converter.js';
import { collect, expected } from '../fault.js';
import { isArray, isMap, isRecord } from '../objects.js';
import type { Pack, RowFormat } from '../row-format.js';
import type { JsonValue, RowValue } from '../values.js';
import { ListWriter } from './array.js';
import { checkDistinct } from './distinct.js';
import { makeEntries, entrySegment, type Entry } from './entries.js';
import { childReader, partOf } from './parts.js';
import { TupleWriter } from './tuple.js';

/** A MAP column. The subclasses say what it is in JavaScript and in JSON. */
abstract class EntriesConverter implements Converter {
  readonly #key: Converter;
  readonly #value: Converter;

  constructor(key: Converter, value: Converter) {
    this.#key = key;
    this.#value = value;
  }

  protected abstract entriesOf(value: unknown): readonly Entry[];
  protected abstract build(entries: readonly Entry[]): unknown;
  protected abstract entriesOfJson(input: unknown): readonly Entry[];
  protected abstract buildJson(entries: [JsonValue, JsonValue][]): JsonValue;

  toRow(value: unknown): RowValue {
    const entries = this.#distinct(this.entriesOf(value));
    const [keys, values] = [this.#key, this.#value];
    return new Map(
      convertEntries(
        entries,
        (k) => keys.toRow(k),
        (v) => values.toRow(v),
      ),
    );
  }

  toJson(value: unknown): JsonValue {
    const entries = this.#distinct(this.entriesOf(value));
    const [keys, values] = [this.#key, this.#value];
    return this.buildJson(
      convertEntries(
        entries,
        (k) => keys.toJson(k),
        (v) => values.toJson(v),
      ),
    );
  }

  parse(input: unknown): unknown {
    const [keys, values] = [this.#key, this.#value];
    const entries = this.entriesOfJson(input);
    return this.#finish(
      convertEntries(
        entries,
        (k) => keys.parse(k),
        (v) => values.parse(v),
      ),
    );
  }

  writer(capacity: number): ColumnWriter {
    const entries = new TupleWriter([this.#key.writer(capacity), this.#value.writer(capacity)]);
    const list = new ListWriter(entries, capacity);
    return convertingWriter(list, (value) => this.#distinct(this.entriesOf(value)));
  }

  packer(format: RowFormat, type: DataType): Pack {
    const packEntries = format.mapPacker(type as MapType, this.#key, this.#value);
    return (value, at) => packEntries(this.#distinct(this.entriesOf(value)), at);
  }

  decoder(match: Match): Decoder {
    const keys = this.#key.decoder(partOf(match, 0));
    const values = this.#value.decoder(partOf(match, 1));
    return {
      fromRow: (cell) =>
        this.#finish(convertEntries(entriesOfMap(cell), keys.fromRow, values.fromRow)),
      reader: (column) => {
        const { starts, ends, items } = withLayout(column, 'list');
        const keyReader = childReader(keys, items, 0);
        const valueReader = childReader(values, items, 1);
        return {
          read: (index) => {
            const start = starts[index];
            const entries = makeEntries(
              ends[index] - start,
              (position) => keyReader.read(start + position),
              (position) => valueReader.read(start + position),
            );
            return this.#finish(entries);
          },
        };
      },
      unpacker: (format, type) =>
        format.mapUnpacker(type as MapType, keys, values, (entries) => this.#finish(entries)),
    };
  }

  #finish(entries: readonly Entry[]): unknown {
    return this.build(this.#distinct(entries));
  }

  #distinct(entries: readonly Entry[]): readonly Entry[] {
    const keys = entries.map(([key]) => key);
    checkDistinct(keys, this.#key, 'key', (position) => entrySegment(keys[position], position));
    return entries;
  }
}

/** JSON holds a `Map` as pairs: an object could keep neither its order nor its keys' types. */
export class MapConverter extends EntriesConverter {
  protected entriesOf(value: unknown): readonly Entry[] {
    return entriesOfMap(value);
  }

  protected build(entries: readonly Entry[]): unknown {
    return new Map(entries);
  }

  protected entriesOfJson(input: unknown): readonly Entry[] {
    return entriesOfMapJson(input);
  }

  protected buildJson(entries: [JsonValue, JsonValue][]): JsonValue {
    return entries;
  }
}

// `Object.fromEntries` defines its keys rather than assigning them, so `__proto__` stays data.
export class RecordConverter extends EntriesConverter {
  protected entriesOf(value: unknown): readonly Entry[] {
    if (isRecord(value)) return Object.entries(value);
    throw expected('a plain object', value);
  }

  protected build(entries: readonly Entry[]): unknown {
    return Object.fromEntries(entries as readonly Entry<string>[]);
  }

  protected entriesOfJson(input: unknown): readonly Entry[] {
    return this.entriesOf(input);
  }

  protected buildJson(entries: [JsonValue, JsonValue][]): JsonValue {
    return Object.fromEntries(entries as [string, JsonValue][]);
  }
}

export function entriesOfMap(value: unknown): readonly Entry[] {
  if (isMap(value)) return [...value];
  throw expected('a Map', value);
}

export function entriesOfMapJson(input: unknown): readonly Entry[] {
  if (isMap(input)) return [...input];
  if (isRecord(input)) return Object.entries(input);
  if (!isArray(input)) throw expected('an array of [key, value] pairs, or a Map', input);
  return collect(input.length, (position) => {
    const pair = input[position];
    if (isArray(pair) && pair.length === 2) return [pair[0], pair[1]];
    throw expected('a [key, value] pair', pair);
  });
}

function convertEntries<K, V>(
  entries: readonly Entry[],
  convertKey: (key: unknown) => K,
  convertValue: (value: unknown) => V,
): [K, V][] {
  return makeEntries(
    entries.length,
    (position) => convertKey(entries[position][0]),
    (position) => convertValue(entries[position][1]),
  );
}
