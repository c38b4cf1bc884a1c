import type { ColumnChunk, CompressionCodec, FileMetaData, RowGroup } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { snappyCompress } from 'hyparquet-writer/src/snappy.js';
import type { Column } from '#encoder';
import { formatError } from '#errors';
import type { StructType } from '#schema';
import { concatBytes } from '../column-ops.js';
import type { Sink } from '../source.js';
import { utf8 } from '../text/window.js';
import { MAX_PAGE_VALUES } from './page.js';
import { shred } from './shred.js';
import { pageBody } from './write-page.js';
import { writtenSchema, type WrittenLeaf } from './write-schema.js';

export interface Compressor {
  readonly codec: CompressionCodec;
  readonly compress: (bytes: Uint8Array) => Uint8Array;
}

export const SNAPPY: Compressor = { codec: 'SNAPPY', compress: snappyCompress };

const MAGIC = utf8('PAR1');

/** A row group is held in memory until it is this large, and many readers decode one whole. */
const GROUP_BYTES = 32 * 2 ** 20;
const GROUP_ROWS = 2 ** 19;

/** Roughly what a batch's arrays and each of its pages cost beside their bytes. */
const BATCH_OVERHEAD = 384;
const PAGE_OVERHEAD = 8;

/** A page's sizes are signed 32-bit integers. */
const MAX_PAGE_SIZE = 2 ** 31 - 1;

/** What is counted of each column chunk. */
const TOTALS = { count: 0, size: 1, rawSize: 2, length: 3 };

/** A batch's pages, one for each leaf, end to end. */
interface Pages {
  readonly bytes: Uint8Array;
  readonly ends: readonly number[];
}

/**
 * Writes Parquet, with a page for each batch and column. A partitioned write has thousands of sinks
 * open, so between writes a sink keeps only bytes and numbers, and no objects for each column.
 */
export class ParquetSink implements Sink {
  readonly #schema: StructType;
  readonly #compressor: Compressor;
  /** For each row group that is written: how many rows it has, and then its totals. */
  readonly #groups: (readonly number[])[] = [];
  #batches: Pages[] = [];
  /** The `TOTALS` of each leaf, in the row group that is being filled. */
  #totals: number[] = [];
  #rows = 0;
  #size = 0;
  #isStarted = false;

  constructor(schema: StructType, compressor: Compressor) {
    // Refuses a type that Parquet cannot hold, before any row.
    writtenSchema(schema);
    this.#schema = schema;
    this.#compressor = compressor;
  }

  write(rows: Column, mostHeld = GROUP_BYTES): Uint8Array[] {
    if (rows.length === 0) return [];
    const { leaves } = writtenSchema(this.#schema);
    if (this.#rows === 0) this.#totals = new Array<number>(leaves.length * TOTALS.length).fill(0);
    const parts: Uint8Array[] = [];
    let end = 0;
    const ends = shred(this.#schema, rows).map(([column, entries], at) => {
      const count = entries.slots.length;
      checkPage(count <= MAX_PAGE_VALUES, `${MAX_PAGE_VALUES} values`, leaves[at]);
      const body = pageBody(column, entries, leaves[at].element);
      checkPage(body.length <= MAX_PAGE_SIZE, '2 GiB', leaves[at]);
      const compressed = this.#compressor.compress(body);
      checkPage(compressed.length <= MAX_PAGE_SIZE, '2 GiB', leaves[at]);
      const header = pageHeader(count, body.length, compressed.length);
      parts.push(header, compressed);

      const totals = at * TOTALS.length;
      this.#totals[totals + TOTALS.count] += count;
      this.#totals[totals + TOTALS.size] += header.length + compressed.length;
      this.#totals[totals + TOTALS.rawSize] += header.length + body.length;
      this.#size += header.length + body.length + PAGE_OVERHEAD;
      return (end += header.length + compressed.length);
    });
    this.#batches.push({ bytes: concatBytes(parts), ends });
    this.#rows += rows.length;
    this.#size += BATCH_OVERHEAD;
    const isFull = this.#size >= Math.min(mostHeld, GROUP_BYTES) || this.#rows >= GROUP_ROWS;
    return isFull ? this.#flush() : [];
  }

  end(): Uint8Array[] {
    const rest = this.#flush();
    const { elements, leaves } = writtenSchema(this.#schema);
    const groups = this.#rowGroups(leaves);
    const footer = new ByteWriter();
    const metadata: FileMetaData = {
      version: 1,
      schema: elements,
      num_rows: groups.reduce((sum, group) => sum + group.num_rows, 0n),
      row_groups: groups,
      created_by: 'rowsmith',
      metadata_length: 0,
    };
    // The writer has its own copy of hyparquet, whose types may lack the newest annotations.
    writeMetadata(footer, metadata as Parameters<typeof writeMetadata>[1]);
    return [...rest, footer.getBytes(), MAGIC];
  }

  #flush(): Uint8Array[] {
    const parts = this.#isStarted ? [] : [MAGIC];
    this.#isStarted = true;
    if (this.#rows === 0) return parts;
    for (let leaf = 0; leaf < this.#totals.length / TOTALS.length; leaf++) {
      for (const { bytes, ends } of this.#batches)
        parts.push(bytes.subarray(leaf === 0 ? 0 : ends[leaf - 1], ends[leaf]));
    }
    this.#groups.push([this.#rows].concat(this.#totals));
    [this.#batches, this.#totals, this.#rows, this.#size] = [[], [], 0, 0];
    return parts;
  }

  #rowGroups(leaves: readonly WrittenLeaf[]): RowGroup[] {
    let end = BigInt(MAGIC.length);
    return this.#groups.map(([rows, ...totals]) => {
      let groupSize = 0n;
      const columns = leaves.map(({ element, names }, at): ColumnChunk => {
        const total = (which: number): bigint => BigInt(totals[at * TOTALS.length + which]);
        const offset = end;
        end += total(TOTALS.size);
        groupSize += total(TOTALS.rawSize);
        return {
          file_offset: offset,
          meta_data: {
            type: element.type ?? 'BYTE_ARRAY',
            encodings: ['PLAIN', 'RLE'],
            path_in_schema: names,
            codec: this.#compressor.codec,
            num_values: total(TOTALS.count),
            total_uncompressed_size: total(TOTALS.rawSize),
            total_compressed_size: total(TOTALS.size),
            data_page_offset: offset,
          },
        };
      });
      return { columns, total_byte_size: groupSize, num_rows: BigInt(rows) };
    });
  }
}

function checkPage(fits: boolean, limit: string, { names }: WrittenLeaf): void {
  if (fits) return;
  const message = `one batch has over ${limit} in this column; split its values among more rows`;
  throw formatError('Parquet cannot hold the rows', 'limit', message, names.slice(0, 1));
}

function pageHeader(count: number, rawSize: number, size: number): Uint8Array {
  const header = new ByteWriter(32);
  writePageHeader(header, {
    type: 'DATA_PAGE',
    uncompressed_page_size: rawSize,
    compressed_page_size: size,
    data_page_header: {
      num_values: count,
      encoding: 'PLAIN',
      definition_level_encoding: 'RLE',
      repetition_level_encoding: 'RLE',
    },
  });
  return header.getBytes();
}
