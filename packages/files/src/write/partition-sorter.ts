import { columnsOf, type Column } from '#encoder';
import { BATCHING, copySlots, streamedBatches, writeIpc, type RandomAccess } from '#formats';
import type { StructType } from '#schema';
import type { SpillFile } from '#store';

/**
 * Gathers the rows of each partition, so that parts can be written one at a time. It holds the
 * latest batch, and spills earlier ones to a file, as Arrow.
 */
export class PartitionSorter {
  readonly #schema: StructType;
  readonly #file: SpillFile;
  /** For each partition, the start and the end of each of its pieces in the file. */
  readonly #spilled = new Map<string, number[]>();
  #size = 0;
  #held: { rows: Column; slots: ReadonlyMap<string, number[]> } | undefined;

  constructor(schema: StructType, spillFile: SpillFile) {
    this.#schema = schema;
    this.#file = spillFile;
  }

  async add(rows: Column, slots: ReadonlyMap<string, number[]>): Promise<void> {
    if (this.#held) await this.#file.append(this.#spill(this.#held.slots.keys()));
    this.#held = { rows, slots };
    for (const key of slots.keys()) if (!this.#spilled.has(key)) this.#spilled.set(key, []);
  }

  /** Gives each partition's rows in their order, and then removes the file. */
  async drain(write: (key: string, pieces: AsyncIterable<Column>) => Promise<void>): Promise<void> {
    const handle = this.#size > 0 ? await this.#file.open() : undefined;
    try {
      for (const key of this.#spilled.keys()) await write(key, this.#piecesOf(key, handle));
    } finally {
      await handle?.close();
    }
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

  async *#piecesOf(
    key: string,
    handle: Pick<RandomAccess, 'read'> | undefined,
  ): AsyncGenerator<Column> {
    const ranges = this.#spilled.get(key) ?? [];
    for (let at = 0; handle && at < ranges.length; at += 2) {
      const bytes = await handle.read(ranges[at], ranges[at + 1]);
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
