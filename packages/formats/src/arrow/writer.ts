import { bytesOf, type Column } from '#encoder';
import type { StructType } from '#schema';
import type { FormatWriter, Piece } from '../format.js';
import { FlatBuffer } from './flatbuffer.js';
import { FILE_MAGIC, FOOTER } from './stream.js';
import { emptyIpcFile, writeIpc } from './write.js';

const END_OF_STREAM = bytesOf(Int32Array.of(-1, 0));
const BLOCK_SIZE = 24;

/** Where the first message's metadata ends. */
function metadataSize(message: Uint8Array): number {
  return 8 + new DataView(message.buffer, message.byteOffset).getInt32(4, true);
}

/** Writes an IPC stream or file a batch at a time, which flechette cannot: its output is cut up. */
export class ArrowWriter implements FormatWriter {
  readonly #schema: StructType;
  readonly #isFile: boolean;
  readonly #blocks: { offset: number; metadata: number; body: number }[] = [];
  #offset = 0;

  constructor(schema: StructType, isFile: boolean) {
    this.#schema = schema;
    this.#isFile = isFile;
  }

  write(rows: Column): Piece[] {
    const stream = writeIpc(this.#schema, [rows]);
    const batch = stream.subarray(metadataSize(stream), -END_OF_STREAM.length);
    const start = this.#start();
    const metadata = metadataSize(batch);
    this.#blocks.push({ offset: this.#offset, metadata, body: batch.length - metadata });
    this.#offset += batch.length;
    return [...start, batch];
  }

  end(): Piece[] {
    return [...this.#start(), END_OF_STREAM, ...(this.#isFile ? this.#footer() : [])];
  }

  #start(): Piece[] {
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
  #footer(): Piece[] {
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
