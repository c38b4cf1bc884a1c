import type { Column } from '#encoder';
import { formatError } from '#errors';
import { concatBytes } from '../column-ops.js';
import type { Compress } from '../compression/codecs.js';
import { ByteWriter, writeHeader } from '../hyparquet.js';
import type { ColumnChunk, CompressionCodec, Encoding, PageHeader } from '../hyparquet.js';
import { Dictionary } from './dictionary.js';
import { MAX_PAGE_VALUES, bitWidth } from './page.js';
import type { Entries } from './shred.js';
import { boundsOf, type Bounds } from './statistics.js';
import { plainWidth } from './values.js';
import { encodeIndexes, encodeLevels, packBooleans, plainValues } from './write-page.js';
import type { PlainValues } from './write-page.js';
import type { WrittenLeaf } from './write-schema.js';

/** What turns a page into the bytes that are stored. */
export interface PageCodec {
  readonly name: CompressionCodec;
  readonly compress: Compress;
  readonly crc32: (bytes: Uint8Array) => number;
}

/** Batches are joined into a page up to either. Larger pages compress little better. */
const PAGE_VALUES = 2 ** 17;
const PAGE_BYTES = 2 ** 18;

/** A page's sizes are signed 32-bit integers. */
const MAX_PAGE_SIZE = 2 ** 31 - 1;

/** Roughly what a typed array costs beside its bytes, which tells when batches are tiny. */
const ARRAY_OVERHEAD = 256;

/** A dictionary must bring its values down to this share of their size, since they compress too. */
const MAX_DICTIONARY_RATIO = 0.75;

/** A dictionary is given up early once it has this many entries, and most values are still new. */
const TRIAL_ENTRIES = 2 ** 15;
const MAX_NEW_RATIO = 0.75;

/** One leaf's entries of one batch. */
interface Held<Values> {
  readonly count: number;
  readonly reps: Uint8Array;
  readonly defs: Uint8Array;
  readonly values: Values;
  /** Of the values in the PLAIN encoding. */
  readonly plainSize: number;
}

/**
 * Writes one leaf's pages of a row group. Values go into a dictionary until it is full, or a page
 * shows that it does not pay. From there on they are plain.
 */
export class ChunkWriter {
  readonly #leaf: WrittenLeaf;
  readonly #codec: PageCodec;
  readonly #bounds: Bounds;
  readonly #pages: Uint8Array[] = [];
  readonly #pageCounts = new Map<Encoding, number>();
  /** Absent once values are plain. */
  #dictionary: Dictionary | undefined;
  /** The entries that the finished pages refer to. */
  #usedEntries: PlainValues | undefined;
  /** What the next page will hold. One of the two is empty. */
  #indexed: Held<Uint16Array>[] = [];
  #plain: Held<Uint8Array>[] = [];
  #held = { count: 0, size: 0 };
  #most = { rep: 0, def: 0 };
  #count = 0;
  #valueCount = 0;
  /** Of the finished pages, before compression. */
  #rawSize = 0;
  /** What the values that went into the dictionary would take as plain ones, and as indexes. */
  #sizes = { plain: 0, indexes: 0 };

  constructor(leaf: WrittenLeaf, codec: PageCodec) {
    this.#leaf = leaf;
    this.#codec = codec;
    this.#bounds = boundsOf(leaf.element);
    if (leaf.element.type !== 'BOOLEAN') this.#dictionary = new Dictionary();
  }

  /** About how much memory the chunk takes, here or decompressed in a reader. */
  get size(): number {
    const entries = this.#dictionary?.values ?? this.#usedEntries;
    const batches = this.#indexed.length + this.#plain.length;
    return (
      this.#rawSize + this.#held.size + (entries?.bytes.length ?? 0) + batches * ARRAY_OVERHEAD
    );
  }

  add(column: Column, { slots, reps, defs, maxRep, maxDef }: Entries): void {
    const { element } = this.#leaf;
    const count = slots.length;
    this.#check(count <= MAX_PAGE_VALUES, `${MAX_PAGE_VALUES} values`);
    const values = plainValues(column, slots, element);
    const batch = { count, reps, defs, plainSize: values.bytes.length };
    if (this.#held.count + count > PAGE_VALUES) this.#endPage();
    this.#most = { rep: maxRep, def: maxDef };
    this.#count += count;
    this.#valueCount += values.count;
    this.#bounds.add(values);

    const dictionary = this.#dictionary;
    const indexes = dictionary?.encode(values, plainWidth(element));
    if (dictionary && indexes) {
      this.#hold(this.#indexed, { ...batch, values: indexes });
      const entries = dictionary.values.count;
      if (entries >= TRIAL_ENTRIES && entries > MAX_NEW_RATIO * this.#valueCount)
        this.#endDictionary();
    } else {
      this.#endDictionary();
      this.#addPlain(batch, values);
    }
  }

  /** The chunk's bytes, and what the footer says of them if they start at `offset`. */
  finish(offset: number): {
    parts: Uint8Array[];
    chunk: ColumnChunk;
    size: number;
    rawSize: number;
  } {
    this.#endDictionary();
    this.#endPage();
    const { element, names } = this.#leaf;
    const entries = this.#usedEntries;
    const first = entries ? this.#dictionaryPage(entries) : [];
    const parts = [...first, ...this.#pages];
    const size = sizeOf(parts);
    const pageCounts = [
      ...(entries ? [{ page_type: 'DICTIONARY_PAGE', encoding: 'PLAIN', count: 1 } as const] : []),
      ...Array.from(
        this.#pageCounts,
        ([encoding, count]) => ({ page_type: 'DATA_PAGE', encoding, count }) as const,
      ),
    ];
    // These counts let Spark skip a chunk by its dictionary, where it would not find -0 for 0.
    const isFloating = element.type === 'FLOAT' || element.type === 'DOUBLE';
    const chunk: ColumnChunk = {
      file_offset: BigInt(offset),
      meta_data: {
        type: element.type ?? 'BYTE_ARRAY',
        encodings: ['PLAIN', 'RLE', ...(entries ? (['RLE_DICTIONARY'] as const) : [])],
        path_in_schema: names,
        codec: this.#codec.name,
        num_values: BigInt(this.#count),
        total_uncompressed_size: BigInt(this.#rawSize),
        total_compressed_size: BigInt(size),
        data_page_offset: BigInt(offset + sizeOf(first)),
        ...(entries && { dictionary_page_offset: BigInt(offset) }),
        statistics: {
          ...this.#bounds.finish(),
          null_count: BigInt(this.#count - this.#valueCount),
        },
        ...(!isFloating && { encoding_stats: pageCounts }),
      },
    };
    return { parts, chunk, size, rawSize: this.#rawSize };
  }

  #hold<V extends ArrayBufferView>(list: Held<V>[], batch: Held<V>): void {
    list.push(batch);
    this.#held.count += batch.count;
    this.#held.size +=
      batch.values.byteLength +
      batch.count * (Math.sign(this.#most.rep) + Math.sign(this.#most.def));
  }

  #addPlain(batch: Omit<Held<unknown>, 'values'>, values: PlainValues): void {
    if (this.#held.size + values.bytes.length > PAGE_BYTES) this.#endPage();
    this.#hold(this.#plain, { ...batch, values: values.bytes });
  }

  #endDictionary(): void {
    if (!this.#dictionary) return;
    this.#endIndexedPage(this.#dictionary);
    this.#dictionary = undefined;
  }

  #endPage(): void {
    if (this.#dictionary) this.#endIndexedPage(this.#dictionary);
    const batches = this.#plain;
    if (batches.length === 0) return;
    const values = batches.map((batch) => batch.values);
    const isBoolean = this.#leaf.element.type === 'BOOLEAN';
    this.#plain = [];
    this.#held = { count: 0, size: 0 };
    this.#addDataPage(batches, 'PLAIN', isBoolean ? [packBooleans(values)] : values);
  }

  /** Writes the indexes that are held; or gives up the dictionary, and holds their values instead. */
  #endIndexedPage(dictionary: Dictionary): void {
    const batches = this.#indexed;
    if (batches.length === 0) return;
    this.#indexed = [];
    this.#held = { count: 0, size: 0 };
    const entries = dictionary.values;
    const sizes = this.#sizes;
    for (const { values, plainSize } of batches) {
      sizes.plain += plainSize;
      sizes.indexes += (values.length * bitWidth(entries.count)) / 8;
    }
    if (entries.bytes.length + sizes.indexes < MAX_DICTIONARY_RATIO * sizes.plain) {
      const indexes = batches.map(({ values }) => values);
      this.#usedEntries = entries;
      this.#addDataPage(batches, 'RLE_DICTIONARY', encodeIndexes(indexes, entries.count));
    } else {
      this.#dictionary = undefined;
      for (const batch of batches) this.#addPlain(batch, dictionary.decode(batch.values));
    }
  }

  #addDataPage(batches: readonly Held<unknown>[], encoding: Encoding, values: Uint8Array[]): void {
    const body = concatBytes([
      ...encodeLevels(
        batches.map(({ reps }) => reps),
        this.#most.rep,
      ),
      ...encodeLevels(
        batches.map(({ defs }) => defs),
        this.#most.def,
      ),
      ...values,
    ]);
    const header = {
      num_values: batches.reduce((sum, { count }) => sum + count, 0),
      encoding,
      definition_level_encoding: 'RLE',
      repetition_level_encoding: 'RLE',
    } as const;
    this.#pages.push(...this.#page(body, { type: 'DATA_PAGE', data_page_header: header }));
    this.#pageCounts.set(encoding, (this.#pageCounts.get(encoding) ?? 0) + 1);
  }

  #dictionaryPage({ count, bytes }: PlainValues): Uint8Array[] {
    const header = { num_values: count, encoding: 'PLAIN' } as const;
    return this.#page(bytes, { type: 'DICTIONARY_PAGE', dictionary_page_header: header });
  }

  #page(
    body: Uint8Array,
    kind: Pick<PageHeader, 'type' | 'data_page_header' | 'dictionary_page_header'>,
  ): Uint8Array[] {
    this.#check(body.length <= MAX_PAGE_SIZE, '2 GiB');
    const stored = this.#codec.compress(body);
    this.#check(stored.length <= MAX_PAGE_SIZE, '2 GiB');
    const header = new ByteWriter(48);
    writeHeader(header, {
      ...kind,
      uncompressed_page_size: body.length,
      compressed_page_size: stored.length,
      // Parquet stores the checksum as a signed integer.
      crc: this.#codec.crc32(stored) | 0,
    });
    this.#rawSize += header.offset + body.length;
    return [header.getBytes(), stored];
  }

  #check(fits: boolean, limit: string): void {
    if (fits) return;
    const message = `one batch has over ${limit} in this column; split its values among more rows`;
    throw formatError(
      'Parquet cannot hold the rows',
      'limit',
      message,
      this.#leaf.names.slice(0, 1),
    );
  }
}

function sizeOf(parts: readonly Uint8Array[]): number {
  return parts.reduce((sum, { length }) => sum + length, 0);
}
