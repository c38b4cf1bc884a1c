import type { Column } from '#encoder';
import { concatBytes } from '../column-ops.js';
import { CODECS, type BlockCodec, type Zlib } from '../compression/codecs.js';
import { CHECKSUM_FAILS } from '../compression/frame.js';
import {
  parquetHeader,
  type ColumnChunk,
  type ColumnMetaData,
  type CompressionCodec,
  type PageHeader,
} from '../hyparquet.js';
import type { RandomAccess } from '../format.js';
import { yieldIfDue } from '../event-loop.js';
import { badParquet, tryDecode } from './errors.js';
import { MAX_PAGE_VALUES, decodePage, type Chunk, type Decompress } from './page.js';
import type { ByteRange, ReadRange } from './prefetch.js';
import type { LeafNode } from './schema.js';
import { decodeValues } from './values.js';

export interface ParquetFile {
  readonly bytes: RandomAccess;
  readonly zlib: Zlib;
  readonly createdBy: string;
}

/** A header is large only for the least and greatest value that it may hold. */
const MAX_HEADER_SIZE = 2 ** 26;

/** Before 1.2.9, parquet-mr left the header of the dictionary out of a column's size. */
const UNDERSIZES_COLUMNS = /^parquet-mr($| version (0\.|1\.[01]\.|1\.2\.[0-8]\b))/;
const DICTIONARY_HEADER_SIZE = 100;

/** Before Arrow 3, parquet-cpp marked every version 2 page as not compressed. */
export const MISMARKS_PAGES = /^parquet-cpp version [01]\./;

function startOf({ meta_data: meta }: ColumnChunk): number {
  // Some writers give 0 for a dictionary that is not there.
  const offsets = [meta?.dictionary_page_offset, meta?.data_page_offset].map(Number);
  return Math.min(...offsets.filter((offset) => offset > 0));
}

/** Where one leaf's pages of a row group lie. */
export function locateChunk(
  file: ParquetFile,
  column: ColumnChunk,
  leaf: LeafNode,
): ByteRange & { meta: ColumnMetaData } {
  const { meta_data: meta, file_path: elsewhere } = column;
  if (!meta || elsewhere)
    throw badParquet('it is encrypted, or lies in another file', 'malformed', leaf.path);
  const start = startOf(column);
  const end = start + Number(meta.total_compressed_size);
  if (!(start <= end && end <= file.bytes.size))
    throw badParquet('it lies outside the file', 'truncated', leaf.path);
  if (meta.type !== leaf.element.type)
    throw badParquet('its type is not that of the schema', 'malformed', leaf.path);
  const slack = UNDERSIZES_COLUMNS.test(file.createdBy) ? DICTIONARY_HEADER_SIZE : 0;
  return { meta, start, end: Math.min(end + slack, file.bytes.size) };
}

/** Whether a column's first page has a checksum. Writers give one to all pages or to none. */
async function hasChecksum(file: RandomAccess, column: ColumnChunk): Promise<boolean> {
  const start = startOf(column);
  if (!(start < file.size)) return false;
  const head = await file.read(start, Math.min(file.size, start + 20));
  // The header begins with three Thrift integers, and the checksum is a fourth.
  return /^(\x15[\x80-\xff]*[\0-\x7f]){3}\x15/.test(String.fromCharCode(...head)); // eslint-disable-line no-control-regex -- these are bytes
}

/** Verifies the checksums of one leaf's pages in a row group, without decoding them. */
export async function verifyPages(
  file: ParquetFile,
  column: ColumnChunk,
  leaf: LeafNode,
): Promise<void> {
  if (!(await hasChecksum(file.bytes, column))) return;
  const reader = new PageReader(file, column, leaf, 2 ** 22);
  while (!reader.isDone) await reader.nextStored();
}

/** Reads one leaf's pages of a row group, in order, and verifies their checksums. */
export class PageReader {
  readonly #file: ParquetFile;
  readonly #leaf: LeafNode;
  readonly #decompress: Decompress;
  readonly #read: ReadRange;
  readonly #readSize: number;
  readonly #end: number;
  /** The bytes that are read and not yet used, which end at `#position`. */
  #window: Uint8Array = new Uint8Array(0);
  #position: number;
  #entriesLeft: number;
  #dictionary: Column | undefined;

  constructor(
    file: ParquetFile,
    column: ColumnChunk,
    leaf: LeafNode,
    readSize: number,
    read: ReadRange = (start, end) => file.bytes.read(start, end),
  ) {
    const { meta, start, end } = locateChunk(file, column, leaf);
    this.#file = file;
    this.#leaf = leaf;
    this.#decompress = decompressor(meta.codec, file.zlib);
    this.#read = read;
    this.#readSize = readSize;
    this.#position = start;
    this.#end = end;
    this.#entriesLeft = Number(meta.num_values);
  }

  get isDone(): boolean {
    return this.#entriesLeft === 0;
  }

  /** Decodes the next page. A dictionary is kept, and gives nothing. */
  async next(): Promise<Chunk | undefined> {
    const { header, body } = await this.nextStored();
    await yieldIfDue();
    return tryDecode('a page', this.#leaf.path, () => this.#decode(header, body));
  }

  /** The next page as it is stored. */
  async nextStored(): Promise<{ header: PageHeader; body: Uint8Array }> {
    const header = await this.#header();
    const corrupt = (why: string): Error =>
      badParquet(`a page is corrupt: ${why}`, 'malformed', this.#leaf.path);
    const size = header.compressed_page_size;
    if (size > this.#window.length) await this.#extend(size);
    if (!(size >= 0 && size <= this.#window.length && header.uncompressed_page_size >= 0))
      throw corrupt('it lies outside its column');
    const body = this.#window.subarray(0, size);
    this.#window = this.#window.subarray(size);
    // Parquet stores the checksum as a signed integer.
    if (header.crc !== undefined && header.crc !== (this.#file.zlib.crc32(body) | 0))
      throw corrupt(CHECKSUM_FAILS);
    const count = valuesIn(header);
    if (!(count >= 0 && count <= this.#entriesLeft)) throw corrupt('it holds too many values');
    this.#entriesLeft -= count;
    return { header, body };
  }

  #decode(header: PageHeader, body: Uint8Array): Chunk | undefined {
    const leaf = this.#leaf;
    const { dictionary_page_header: dictionary, data_page_header_v2: second } = header;
    if (dictionary) {
      const bytes = this.#decompress(body, header.uncompressed_page_size);
      this.#dictionary = decodeValues(bytes, dictionary.num_values, 'PLAIN', leaf.element);
      return undefined;
    }
    if (valuesIn(header) > MAX_PAGE_VALUES) {
      const message = `a page has over ${MAX_PAGE_VALUES} values; write smaller pages`;
      throw badParquet(message, 'limit', leaf.path);
    }
    if (second && MISMARKS_PAGES.test(this.#file.createdBy)) second.is_compressed = true;
    return decodePage(header, body, leaf, this.#decompress, this.#dictionary);
  }

  /** A header does not say how long it is, so one that fails is tried again with more bytes. */
  async #header(): Promise<PageHeader> {
    if (this.#window.length === 0) await this.#extend(1);
    for (;;) {
      const { buffer, byteOffset, length } = this.#window;
      const reader = { view: new DataView(buffer, byteOffset, length), offset: 0 };
      try {
        const header = tryDecode('a page', this.#leaf.path, () => parquetHeader(reader));
        this.#window = this.#window.subarray(reader.offset);
        return header;
      } catch (error) {
        if (this.#position === this.#end || length >= MAX_HEADER_SIZE) throw error;
        await this.#extend(2 * length);
      }
    }
  }

  /** Makes the window at least `size` bytes long, if the column has that many left. */
  async #extend(size: number): Promise<void> {
    const wanted = Math.max(size - this.#window.length, this.#readSize);
    const end = Math.min(this.#end, this.#position + wanted);
    const more = await this.#read(this.#position, end);
    this.#window = this.#window.length === 0 ? more : concatBytes([this.#window, more]);
    this.#position = end;
  }
}

function valuesIn(header: PageHeader): number {
  return (header.data_page_header_v2 ?? header.data_page_header)?.num_values ?? 0;
}

function decompressor(name: CompressionCodec, zlib: Zlib): Decompress {
  const codec = Object.values<BlockCodec>(CODECS).find(({ parquetName }) => parquetName === name);
  if (!codec) throw badParquet(`it is compressed with ${name}, which rowsmith cannot read`);
  return (bytes, size) => {
    const output = size === 0 ? bytes.subarray(0, 0) : codec.decompress(bytes, size, zlib);
    if (output.length !== size)
      throw new RangeError(`it holds ${output.length} bytes, not ${size}`);
    return output;
  };
}
