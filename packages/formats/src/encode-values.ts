import type { Batch, BatchWriter, EncoderCore } from '#encoder';
import { BATCH_SIZE, checkValues, type BatchSize, type Values } from './batches.js';

/** How much of a collection is encoded before the call returns. More would double its memory. */
const EAGER_BYTES = 64 * 2 ** 20;

const COLLECTION = /^\[object ((Array|Set|Map)( Iterator)?)]$/;

/**
 * Encodes each value as it is yielded, so a generator may fill one object again and again.
 * A collection is taken as it stands at the call.
 */
export function encodeValues<T>(
  values: Values<T>,
  core: EncoderCore<T>,
  size = BATCH_SIZE,
): AsyncIterable<Batch> {
  checkValues(values);
  const batcher = new Batcher(core, size);
  if (!(Symbol.iterator in values)) return batcher.ofAsync(values);
  if (!COLLECTION.test(Object.prototype.toString.call(values))) return batcher.ofLists([values]);

  const copy = Array.from(values);
  const ready: Batch[] = [];
  let taken = 0;
  while (taken < copy.length && batcher.totalBytes < EAGER_BYTES)
    if (batcher.add(copy[taken++])) ready.push(batcher.take());
  return batcher.ofLists([copy.slice(taken)], ready);
}

/** `encodeValues`, for values that come in lists of any length. */
export function encodeLists<T>(
  lists: Values<Iterable<T>>,
  core: EncoderCore<T>,
  size = BATCH_SIZE,
): AsyncIterable<Batch> {
  return new Batcher(core, size).ofLists(lists);
}

class Batcher<T> {
  totalBytes = 0;
  readonly #core: EncoderCore<T>;
  readonly #size: BatchSize;
  #writer: BatchWriter<T> | undefined;
  #row = 0;
  #start = { row: 0, bytes: 0 };

  constructor(core: EncoderCore<T>, size: BatchSize) {
    this.#core = core;
    this.#size = size;
  }

  /** Says whether the batch is full. */
  add(value: T): boolean {
    this.#writer ??= writerOf(this.#core, this.#row);
    this.totalBytes += this.#writer.write(value, this.#row++);
    return (
      this.#row - this.#start.row >= this.#size.rows ||
      this.totalBytes - this.#start.bytes >= this.#size.bytes
    );
  }

  take(): Batch {
    const batch = this.#writer?.finish() ?? this.#core.toColumns([]);
    this.#writer = undefined;
    this.#start = { row: this.#row, bytes: this.totalBytes };
    return batch;
  }

  async *ofLists(lists: Values<Iterable<T>>, ready: Batch[] = []): AsyncGenerator<Batch> {
    for (let batch; (batch = ready.shift());) yield batch;
    for await (const list of lists)
      for (const value of list) if (this.add(value)) yield this.take();
    if (this.#writer) yield this.take();
  }

  async *ofAsync(values: AsyncIterable<T>): AsyncGenerator<Batch> {
    for await (const value of values) if (this.add(value)) yield this.take();
    if (this.#writer) yield this.take();
  }
}

/** An encoder of an older installed copy has no `batchWriter`. Its values wait for the batch's end. */
function writerOf<T>(core: EncoderCore<T>, firstRow: number): BatchWriter<T> {
  if ('batchWriter' in Object(core)) return core.batchWriter();
  const values: T[] = [];
  return {
    write: (value) => (values.push(value), 0),
    finish: () => core.toColumns(values, 0, values.length, firstRow),
  };
}
