import { open, rm, writeFile, type FileHandle } from 'node:fs/promises';
import { columnsOf, type Column } from '#encoder';
import { BATCHING, copySlots, streamedBatches, writeIpc } from '#formats';
import type { StructType } from '#schema';
import { readRange } from './stored.js';

/**
 * Gathers the rows of each partition, so that parts can be written one at a time. It holds the
 * latest batch, and spills earlier ones to a file, as Arrow.
 */
export class PartitionSorter {
  readonly #schema: StructType;
  readonly #file: string;
  /** For each partition, the start and the end of each of its pieces in the file. */
  readonly #spilled = new Map<string, number[]>();
  #size = 0;
  #held: { rows: Column; slots: ReadonlyMap<string, number[]> } | undefined;

  constructor(schema: StructType, spillFile: string) {
    this.#schema = schema;
    this.#file = spillFile;
  }

  async add(rows: Column, slots: ReadonlyMap<string, number[]>): Promise<void> {
    if (this.#held)
      await writeFile(this.#file, this.#spill(this.#held.slots.keys()), { flag: 'a' });
    this.#held = { rows, slots };
    for (const key of slots.keys()) if (!this.#spilled.has(key)) this.#spilled.set(key, []);
  }

  /** Gives each partition's rows in their order, and then removes the file. */
  async drain(write: (key: string, pieces: AsyncIterable<Column>) => Promise<void>): Promise<void> {
    const handle = this.#size > 0 ? await open(this.#file) : undefined;
    try {
      for (const key of this.#spilled.keys()) await write(key, this.#piecesOf(key, handle));
    } finally {
      await handle?.close();
    }
    await rm(this.#file, { force: true });
  }

  *#spill(keys: Iterable<string>): Generator<Uint8Array> {
    for (const key of keys) {
      for (const piece of this.#heldPiecesOf(key)) {
        const bytes = writeIpc(this.#schema, [piece]);
        this.#spilled.get(key)?.push(this.#size, (this.#size += bytes.length));
        yield bytes;
      }
    }
  }

  async *#piecesOf(key: string, handle: FileHandle | undefined): AsyncGenerator<Column> {
    const ranges = this.#spilled.get(key) ?? [];
    for (let at = 0; handle && at < ranges.length; at += 2) {
      const bytes = await readRange(handle, ranges[at], ranges[at + 1]);
      for await (const batch of streamedBatches([bytes])) yield columnsOf(batch);
    }
    yield* this.#heldPiecesOf(key);
  }

  *#heldPiecesOf(key: string): Generator<Column> {
    const slots = Int32Array.from(this.#held?.slots.get(key) ?? []);
    for (let at = 0; this.#held && at < slots.length; at += BATCHING.rows)
      yield copySlots(this.#held.rows, slots.subarray(at, at + BATCHING.rows));
  }
}
