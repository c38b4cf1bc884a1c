import { bytesOf, type Column } from '#encoder';
import type { StructType } from '#schema';
import { takeSlots } from '../column-ops.js';
import type { Sink } from '../source.js';
import { FlatBuffer } from './flatbuffer.js';
import { FILE_MAGIC, FOOTER, ROWS_PER_BATCH } from './stream.js';
import { emptyIpcFile, writeIpc } from './write.js';

const END_OF_STREAM = bytesOf(Int32Array.of(-1, 0));
const BLOCK_SIZE = 24;

/** Where the first message's metadata ends. */
function metadataSize(message: Uint8Array): number {
  return 8 + new DataView(message.buffer, message.byteOffset).getInt32(4, true);
}

/** Writes an IPC stream or file a batch at a time, which flechette cannot: its output is cut up. */
export class ArrowSink implements Sink {
  readonly #schema: StructType;
  readonly #isFile: boolean;
  /** Where each batch of a file lies. */
  readonly #blocks: { offset: number; metadata: number; body: number }[] = [];
  #offset = 0;

  constructor(schema: StructType, isFile: boolean) {
    this.#schema = schema;
    this.#isFile = isFile;
  }

  write(rows: Column): (Uint8Array | string)[] {
    const stream = writeIpc(this.#schema, [rows]);
    const batch = stream.subarray(metadataSize(stream), -END_OF_STREAM.length);
    const metadata = metadataSize(batch);
    const body = batch.length - metadata;
    // Rows without data, as when every column is a folder's name, are read only in short batches.
    if (rows.length > ROWS_PER_BATCH && body === 0) {
      const half = rows.length >> 1;
      const halves = [half, rows.length - half].map((length) => new Int32Array(length));
      return halves.flatMap((slots) => this.write(takeSlots(rows, slots)));
    }
    const start = this.#start();
    if (this.#isFile) this.#blocks.push({ offset: this.#offset, metadata, body });
    this.#offset += batch.length;
    // A copy of a small batch, since the caller may hold it, and flechette's buffer is larger.
    return [...start, batch.length < 2 ** 16 ? batch.slice() : batch];
  }

  end(): (Uint8Array | string)[] {
    return [...this.#start(), END_OF_STREAM, ...(this.#isFile ? this.#footer() : [])];
  }

  #start(): (Uint8Array | string)[] {
    if (this.#offset > 0) return [];
    const stream = writeIpc(this.#schema, []);
    const parts = [
      ...(this.#isFile ? [`${FILE_MAGIC}\0\0`] : []),
      stream.subarray(0, metadataSize(stream)),
    ];
    this.#offset = parts.reduce((sum, { length }) => sum + length, 0);
    return parts;
  }

  /** The footer of a file with one batch, made to point at a longer list that is added after it. */
  #footer(): (Uint8Array | string)[] {
    const file = emptyIpcFile(this.#schema);
    const end = file.length - FILE_MAGIC.length - 4;
    const model = file.subarray(
      end - new DataView(file.buffer, file.byteOffset).getInt32(end, true),
      end,
    );
    const list = Math.ceil(model.length / 8) * 8 + 4;
    const footer = new Uint8Array(list + 4 + BLOCK_SIZE * this.#blocks.length);
    footer.set(model);

    const view = new DataView(footer.buffer);
    const pointer = new FlatBuffer(model).root.positionOf(FOOTER.batches) ?? 0;
    view.setInt32(pointer, list - pointer, true);
    view.setInt32(list, this.#blocks.length, true);
    this.#blocks.forEach(({ offset, metadata, body }, at) => {
      const block = list + 4 + BLOCK_SIZE * at;
      view.setBigInt64(block, BigInt(offset), true);
      view.setInt32(block + 8, metadata, true);
      view.setBigInt64(block + 16, BigInt(body), true);
    });
    return [footer, bytesOf(Int32Array.of(footer.length)), FILE_MAGIC];
  }
}
