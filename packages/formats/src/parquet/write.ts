import type { Column } from '#encoder';
import { formatError } from '#errors';
import type { StructType } from '#schema';
import type { BlockCodec, Zlib } from '../compression/codecs.js';
import {
  ByteWriter,
  writePageHeader,
  writeFooter,
  type ColumnChunk,
  type FileMetaData,
  type RowGroup,
} from '../hyparquet.js';
import type { FormatWriter } from '../format.js';
import { utf8 } from '../text/window.js';
import { MAX_PAGE_VALUES } from './page.js';
import { shred } from './shred.js';
import { pageBody } from './write-page.js';
import { writtenSchema, type WrittenLeaf } from './write-schema.js';

const MAGIC = utf8('PAR1');

/** A row group is held in memory until it is this large, and many readers decode one whole. */
const GROUP_BYTES = 32 * 2 ** 20;
const GROUP_ROWS = 2 ** 19;

/** Roughly what a typed array costs beside its bytes, which tells when pages are tiny. */
const ARRAY_OVERHEAD = 256;

/** A page's sizes are signed 32-bit integers. */
const MAX_PAGE_SIZE = 2 ** 31 - 1;

/** One leaf's pages, of the row group that is being filled. */
interface Pages {
  readonly parts: Uint8Array[];
  count: number;
  size: number;
  rawSize: number;
}

/** Writes Parquet, with a page for each batch and column. */
export class ParquetWriter implements FormatWriter {
  readonly #schema: StructType;
  readonly #written: ReturnType<typeof writtenSchema>;
  readonly #codec: Required<BlockCodec>;
  readonly #zlib: Zlib;
  readonly #groups: RowGroup[] = [];
  #pages: Pages[] = [];
  #rows = 0;
  #offset = 0;

  constructor(schema: StructType, codec: Required<BlockCodec>, zlib: Zlib) {
    this.#schema = schema;
    this.#written = writtenSchema(schema);
    this.#codec = codec;
    this.#zlib = zlib;
  }

  write(rows: Column): Uint8Array[] {
    if (rows.length === 0) return [];
    shred(this.#schema, rows).forEach(([column, entries], at) => {
      const [leaf, count] = [this.#written.leaves[at], entries.slots.length];
      checkPage(count <= MAX_PAGE_VALUES, `${MAX_PAGE_VALUES} values`, leaf);
      const pages = (this.#pages[at] ??= { parts: [], count: 0, size: 0, rawSize: 0 });
      this.#addPage(pages, pageBody(column, entries, leaf.element), count, leaf);
    });
    this.#rows += rows.length;
    const size = this.#pages.reduce(
      (sum, { rawSize, parts }) => sum + rawSize + parts.length * ARRAY_OVERHEAD,
      0,
    );
    return size >= GROUP_BYTES || this.#rows >= GROUP_ROWS ? this.#flush() : [];
  }

  end(): Uint8Array[] {
    const rest = this.#flush();
    const footer = new ByteWriter();
    const metadata: FileMetaData = {
      version: 1,
      schema: this.#written.elements,
      num_rows: this.#groups.reduce((sum, group) => sum + group.num_rows, 0n),
      row_groups: this.#groups,
      created_by: 'rowsmith',
      metadata_length: 0,
    };
    writeFooter(footer, metadata);
    return [...rest, footer.getBytes(), MAGIC];
  }

  #addPage(pages: Pages, body: Uint8Array, count: number, leaf: WrittenLeaf): void {
    checkPage(body.length <= MAX_PAGE_SIZE, '2 GiB', leaf);
    const compressed = this.#codec.compress(body, this.#zlib);
    checkPage(compressed.length <= MAX_PAGE_SIZE, '2 GiB', leaf);
    const header = new ByteWriter(32);
    writePageHeader(header, {
      type: 'DATA_PAGE',
      uncompressed_page_size: body.length,
      compressed_page_size: compressed.length,
      data_page_header: {
        num_values: count,
        encoding: 'PLAIN',
        definition_level_encoding: 'RLE',
        repetition_level_encoding: 'RLE',
      },
    });
    pages.parts.push(header.getBytes(), compressed);
    pages.count += count;
    pages.size += header.offset + compressed.length;
    pages.rawSize += header.offset + body.length;
  }

  #flush(): Uint8Array[] {
    const start = this.#offset === 0 ? [MAGIC] : [];
    this.#offset ||= MAGIC.length;
    const pages = this.#pages;
    if (this.#rows > 0) {
      this.#groups.push({
        columns: pages.map((one, at) => this.#chunkOf(one, this.#written.leaves[at])),
        total_byte_size: BigInt(pages.reduce((sum, { rawSize }) => sum + rawSize, 0)),
        num_rows: BigInt(this.#rows),
      });
    }
    this.#pages = [];
    this.#rows = 0;
    return [...start, ...pages.flatMap(({ parts }) => parts)];
  }

  #chunkOf({ count, size, rawSize }: Pages, { element, names }: WrittenLeaf): ColumnChunk {
    const offset = BigInt(this.#offset);
    this.#offset += size;
    return {
      file_offset: offset,
      meta_data: {
        type: element.type ?? 'BYTE_ARRAY',
        encodings: ['PLAIN', 'RLE'],
        path_in_schema: names,
        codec: this.#codec.parquetName,
        num_values: BigInt(count),
        total_uncompressed_size: BigInt(rawSize),
        total_compressed_size: BigInt(size),
        data_page_offset: offset,
      },
    };
  }
}

function checkPage(fits: boolean, limit: string, { names }: WrittenLeaf): void {
  if (fits) return;
  const message = `one batch has over ${limit} in this column; split its values among more rows`;
  throw formatError('Parquet cannot hold the rows', 'limit', message, names.slice(0, 1));
}
