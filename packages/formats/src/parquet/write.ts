import type { Column } from '#encoder';
import type { StructType } from '#schema';
import { ByteWriter, writeFooter, type ColumnChunk, type RowGroup } from '../hyparquet.js';
import type { FormatWriter } from '../format.js';
import { yieldIfDue } from '../event-loop.js';
import { utf8 } from '../text/window.js';
import { shred } from './shred.js';
import { MAX_BOUND_SIZE } from './statistics.js';
import { ChunkWriter, type PageCodec } from './write-chunk.js';
import { writtenSchema } from './write-schema.js';

const MAGIC = utf8('PAR1');

/**
 * By default a row group ends at either. It is held in memory until then, and it is the least that
 * a query can skip.
 */
const GROUP_BYTES = 32 * 2 ** 20;
const GROUP_ROWS = 15 * 8192;

/** Writes Parquet, a row group at a time. */
export class ParquetWriter implements FormatWriter {
  readonly #schema: StructType;
  readonly #written: ReturnType<typeof writtenSchema>;
  readonly #codec: PageCodec;
  readonly #most: { rows: number; bytes: number };
  readonly #groups: RowGroup[] = [];
  /** The bytes that have not been handed out yet, which end at `#offset`. */
  readonly #ready: Uint8Array[][] = [[MAGIC]];
  #offset = MAGIC.length;
  readonly #chunks: ChunkWriter[] = [];
  #rows = 0;

  constructor(schema: StructType, codec: PageCodec, rowGroupSize: number | undefined) {
    this.#schema = schema;
    this.#written = writtenSchema(schema);
    this.#codec = codec;
    this.#most = rowGroupSize
      ? { rows: rowGroupSize, bytes: Infinity }
      : { rows: GROUP_ROWS, bytes: GROUP_BYTES };
  }

  async write(rows: Column): Promise<Uint8Array[]> {
    for (let start = 0; start < rows.length;) {
      const count = Math.min(rows.length - start, this.#most.rows - this.#rows);
      let size = 0;
      for (const [at, [column, entries]] of shred(this.#schema, rows, start, count).entries()) {
        const chunk = (this.#chunks[at] ??= new ChunkWriter(this.#written.leaves[at], this.#codec));
        chunk.add(column, entries);
        size += chunk.size;
        await yieldIfDue();
      }
      start += count;
      this.#rows += count;
      if (this.#rows === this.#most.rows || size >= this.#most.bytes) await this.#endGroup();
    }
    return this.#ready.splice(0).flat();
  }

  async end(): Promise<Uint8Array[]> {
    if (this.#rows > 0) await this.#endGroup();
    const footer = new ByteWriter();
    const metadata = {
      version: 1,
      schema: this.#written.elements,
      num_rows: this.#groups.reduce((sum, group) => sum + group.num_rows, 0n),
      row_groups: this.#groups,
      created_by: 'rowsmith',
      metadata_length: 0,
    };
    writeFooter(footer, metadata, MAX_BOUND_SIZE);
    return [...this.#ready.splice(0).flat(), footer.getBytes(), MAGIC];
  }

  async #endGroup(): Promise<void> {
    const start = this.#offset;
    const columns: ColumnChunk[] = [];
    let groupSize = 0;
    for (const writer of this.#chunks.splice(0)) {
      const { parts, chunk, size, rawSize } = writer.finish(this.#offset);
      this.#ready.push(parts);
      this.#offset += size;
      columns.push(chunk);
      groupSize += rawSize;
      await yieldIfDue();
    }
    this.#groups.push({
      columns,
      total_byte_size: BigInt(groupSize),
      num_rows: BigInt(this.#rows),
      file_offset: BigInt(start),
      total_compressed_size: BigInt(this.#offset - start),
    });
    this.#rows = 0;
  }
}
