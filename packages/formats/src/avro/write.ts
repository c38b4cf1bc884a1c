import type { Column } from '#encoder';
import { formatError } from '#errors';
import type { Compress } from '../compression/codecs.js';
import type { FormatWriter, Piece } from '../format.js';
import { AVRO_CODECS, MAX_UNPACKED_SIZE, type AvroCompression } from './codecs.js';
import { MAGIC, MAX_BLOCK_SIZE, SYNC_SIZE, UNBACKED_PER_BLOCK } from './container.js';
import { MAX_UNBACKED_ITEMS } from './input.js';
import { rowLayoutOf, type AvroLayout } from './layout.js';
import { AvroOutput } from './output.js';
import { parseAvroSchema } from './parse-schema.js';
import { leastSizeOf } from './types.js';
import { slotWriter } from './write-columns.js';

/** A block ends with the row that reaches this size, or with its batch. It is about Java's. */
const BLOCK_SIZE = 2 ** 16;

export class AvroWriter implements FormatWriter {
  readonly #layout: AvroLayout;
  readonly #compress: Compress;
  readonly #maxSize: number;
  readonly #sync = crypto.getRandomValues(new Uint8Array(SYNC_SIZE));
  readonly #header: Piece[];
  readonly #output = new AvroOutput();
  #unbacked = MAX_UNBACKED_ITEMS;

  constructor(schema: object, codec: AvroCompression, compress: Compress) {
    this.#layout = rowLayoutOf(parseAvroSchema(schema));
    this.#compress = compress;
    this.#maxSize = codec === 'none' ? MAX_BLOCK_SIZE : MAX_UNPACKED_SIZE;
    const metadata = ['avro.schema', JSON.stringify(schema), 'avro.codec', AVRO_CODECS[codec].name];
    const header = new AvroOutput();
    header.raw(MAGIC);
    header.int(metadata.length / 2);
    for (const text of metadata) header.string(text);
    header.int(0);
    this.#header = [header.bytes.subarray(0, header.position), this.#sync];
  }

  write(rows: Column): Piece[] {
    const pieces = this.#header.splice(0);
    const output = this.#output;
    const onUnbacked = (count: number): void => {
      if ((this.#unbacked -= count) >= 0) return;
      throw tooLarge(
        `over ${MAX_UNBACKED_ITEMS} items take no bytes; give them a type with values`,
      );
    };
    const writeRow = slotWriter(this.#layout, rows, { output, onUnbacked }, []);
    for (let slot = 0; slot < rows.length;) {
      const [first, end] = [slot, Math.min(rows.length, slot + UNBACKED_PER_BLOCK)];
      if (leastSizeOf(this.#layout.avro) > 0) this.#unbacked += UNBACKED_PER_BLOCK;
      output.position = 0;
      while (slot < end && output.position < BLOCK_SIZE) writeRow(slot++);
      pieces.push(...this.#block(slot - first, output.bytes.slice(0, output.position)));
    }
    return pieces;
  }

  end(): Piece[] {
    return this.#header.splice(0);
  }

  #block(count: number, rows: Uint8Array): Piece[] {
    if (rows.length > this.#maxSize)
      throw tooLarge(
        `a row has over ${this.#maxSize / 2 ** 20} MiB; split it up, or write Parquet`,
      );
    const stored = this.#compress(rows);
    const head = new AvroOutput();
    head.int(count);
    head.int(stored.length);
    return [head.bytes.subarray(0, head.position), stored, this.#sync];
  }
}

function tooLarge(message: string): Error {
  return formatError('the Avro file could not be read back', 'limit', message);
}
