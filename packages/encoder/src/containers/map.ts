import type { DataType, MapType, Match } from '#schema';
import { withLayout } from '../columns/column.js';
import { convertingWriter } from '../columns/writers.js';
import type { ColumnWriter, Converter, Decoder } from '../converter.js';
import { collect, expected } from '../fault.js';
import { isArray, isMap, isRecord } from '../objects.js';
import type { Pack, RowFormat } from '../row-format.js';
import type { MapShape } from '../shape.js';
import type { JsonValue, RowValue } from '../values.js';
import { ListWriter } from './array.js';
import { checkDistinct } from './distinct.js';
import { makeEntries, entrySegment, type Entry } from './entries.js';
import { childReader, partOf } from './parts.js';
import { TupleWriter } from './tuple.js';

/** What a MAP column is in JavaScript and in JSON. */
interface MapForm {
  entriesOf(value: unknown): readonly Entry[];
  build(entries: readonly Entry[]): unknown;
  entriesOfJson(input: unknown): readonly Entry[];
  buildJson(entries: [JsonValue, JsonValue][]): JsonValue;
}

const MAP_FORMS: Readonly<Record<MapShape['kind'], MapForm>> = {
  map: {
    entriesOf: entriesOfMap,
    build: (entries) => new Map(entries),
    entriesOfJson: entriesOfMapJson,
    // JSON holds a `Map` as pairs: an object could keep neither its order nor its keys' types.
    buildJson: (entries) => entries,
  },
  record: {
    entriesOf: entriesOfRecord,
    // `Object.fromEntries` defines its keys rather than assigning them, so `__proto__` stays data.
    build: (entries) => Object.fromEntries(entries as readonly Entry<string>[]),
    entriesOfJson: entriesOfRecord,
    buildJson: (entries) => Object.fromEntries(entries as [string, JsonValue][]),
  },
};

export class MapConverter implements Converter {
  readonly #form: MapForm;
  readonly #key: Converter;
  readonly #value: Converter;

  constructor(kind: MapShape['kind'], key: Converter, value: Converter) {
    this.#form = MAP_FORMS[kind];
    this.#key = key;
    this.#value = value;
  }

  toRow(value: unknown): RowValue {
    const entries = this.#distinct(this.#form.entriesOf(value));
    return new Map(convertEntries(entries, this.#key, this.#value, (by, part) => by.toRow(part)));
  }

  toJson(value: unknown): JsonValue {
    const entries = this.#distinct(this.#form.entriesOf(value));
    const json = convertEntries(entries, this.#key, this.#value, (by, part) => by.toJson(part));
    return this.#form.buildJson(json);
  }

  parse(input: unknown): unknown {
    const entries = this.#form.entriesOfJson(input);
    const parsed = convertEntries(entries, this.#key, this.#value, (by, part) => by.parse(part));
    return this.#finish(parsed);
  }

  writer(capacity: number): ColumnWriter {
    const entries = new TupleWriter([this.#key.writer(capacity), this.#value.writer(capacity)]);
    const list = new ListWriter(entries, capacity);
    return convertingWriter(list, (value) => this.#distinct(this.#form.entriesOf(value)));
  }

  packer(format: RowFormat, type: DataType): Pack {
    const packEntries = format.mapPacker(type as MapType, this.#key, this.#value);
    return (value, at) => packEntries(this.#distinct(this.#form.entriesOf(value)), at);
  }

  decoder(match: Match): Decoder {
    const keys = this.#key.decoder(partOf(match, 0));
    const values = this.#value.decoder(partOf(match, 1));
    return {
      fromRow: (cell) =>
        this.#finish(
          convertEntries(entriesOfMap(cell), keys, values, (by, part) => by.fromRow(part)),
        ),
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
    return this.#form.build(this.#distinct(entries));
  }

  #distinct(entries: readonly Entry[]): readonly Entry[] {
    const keys = entries.map(([key]) => key);
    checkDistinct(keys, this.#key, 'key', (position) => entrySegment(keys[position], position));
    return entries;
  }
}

function entriesOfRecord(value: unknown): readonly Entry[] {
  if (isRecord(value)) return Object.entries(value);
  throw expected('a plain object', value);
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

function convertEntries<By, R>(
  entries: readonly Entry[],
  key: By,
  value: By,
  convert: (by: By, part: unknown) => R,
): [R, R][] {
  return makeEntries(
    entries.length,
    (position) => convert(key, entries[position][0]),
    (position) => convert(value, entries[position][1]),
  );
}
