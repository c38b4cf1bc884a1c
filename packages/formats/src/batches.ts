import type { Batch, BatchWriter, EncoderCore } from '#encoder';
import { describeValue } from '#errors';
import { yieldIfDue } from './event-loop.js';

export type AnyIterable<T> = Iterable<T> | AsyncIterable<T>;

export interface Batching<T = unknown> {
  /** A batch ends when it has reached either. */
  readonly rows: number;
  readonly bytes: number;
  /** Whether a batch goes on into the next list. If not, no row waits for a later list. */
  readonly spansLists?: boolean;
  /** Sees each value just after it is encoded. */
  readonly onValue?: ((value: T) => void) | undefined;
}

/** A batch makes a Parquet page or an Arrow batch. */
export const BATCHING: Batching = { rows: 8192, bytes: 16 * 2 ** 20 };

/** How much of a collection is encoded before the call returns. More would double its memory. */
const EAGER_BYTES = 64 * 2 ** 20;

/** A batch for partitions is large, so the event loop may also turn within one. */
const STEP_ROWS = 4096;

const COLLECTION = /^\[object (Array|Set|Map)( Iterator)?]$/;

/**
 * Encodes each value as it is yielded, so a generator may fill one object again and again.
 * A collection is taken as it stands at the call.
 */
export function encodeValues<T>(
  values: AnyIterable<T>,
  core: EncoderCore<T>,
  batching: Batching<T> = BATCHING,
): AsyncIterable<Batch> {
  const object = Object(values) as object;
  if (typeof values === 'string' || !(Symbol.iterator in object || Symbol.asyncIterator in object))
    throw new TypeError(`expected an iterable of values, got ${describeValue(values)}`);
  const batcher = new Batcher(core, batching);
  if (!COLLECTION.test(Object.prototype.toString.call(values))) return batcher.batchesOf([values]);

  const copy = Array.from(values as Iterable<T>);
  const ready: Batch[] = [];
  let taken = 0;
  while (taken < copy.length && batcher.totalBytes < EAGER_BYTES)
    if (batcher.add(copy[taken++])) ready.push(batcher.take());
  return batcher.batchesOf([copy.slice(taken)], ready);
}

/** `encodeValues`, for values that come in lists of any length. */
export function encodeLists<T>(
  lists: AnyIterable<AnyIterable<T>>,
  core: EncoderCore<T>,
  batching: Batching<T> = BATCHING,
): AsyncIterable<Batch> {
  return new Batcher(core, batching).batchesOf(lists);
}

class Batcher<T> {
  totalBytes = 0;
  readonly #core: EncoderCore<T>;
  readonly #batching: Batching<T>;
  #writer: BatchWriter<T> | undefined;
  #row = 0;
  #start = { row: 0, bytes: 0 };

  constructor(core: EncoderCore<T>, batching: Batching<T>) {
    this.#core = core;
    this.#batching = batching;
  }

  /** Says whether the batch is full. */
  add(value: T): boolean {
    const { rows, bytes, onValue } = this.#batching;
    this.#writer ??= writerOf(this.#core, this.#row);
    this.totalBytes += this.#writer.write(value, this.#row++);
    onValue?.(value);
    return this.#row - this.#start.row >= rows || this.totalBytes - this.#start.bytes >= bytes;
  }

  take(): Batch {
    const batch = this.#writer?.finish() ?? this.#core.toColumns([]);
    this.#writer = undefined;
    this.#start = { row: this.#row, bytes: this.totalBytes };
    return batch;
  }

  async *batchesOf(lists: AnyIterable<AnyIterable<T>>, ready: Batch[] = []): AsyncGenerator<Batch> {
    for (let batch; (batch = ready.shift());) yield batch;
    for await (const list of lists) {
      // `for await` costs a turn of the event loop for each value.
      if (Symbol.iterator in list) {
        for (const value of list) {
          if (this.add(value)) yield this.take();
          if (this.#row % STEP_ROWS === 0) await yieldIfDue();
        }
      } else {
        for await (const value of list) {
          if (this.add(value)) yield this.take();
          if (this.#row % STEP_ROWS === 0) await yieldIfDue();
        }
      }
      if (this.#writer && !this.#batching.spansLists) yield this.take();
    }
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
