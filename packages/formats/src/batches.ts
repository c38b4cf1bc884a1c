import { describeValue } from '#errors';

/** A batch ends when it has reached either. */
export interface BatchSize {
  readonly rows: number;
  readonly bytes: number;
}

/** A batch makes a Parquet page or an Arrow batch. */
export const BATCH_SIZE: BatchSize = { rows: 8192, bytes: 16 * 2 ** 20 };

export type Values<T> = Iterable<T> | AsyncIterable<T>;

export function checkValues(values: unknown): void {
  const iterable = Object(values) as object;
  if (
    typeof values === 'string' ||
    !(Symbol.iterator in iterable || Symbol.asyncIterator in iterable)
  ) {
    throw new TypeError(`expected an iterable of values, got ${describeValue(values)}`);
  }
}

export async function* batchesOf<T>(values: Values<T>): AsyncGenerator<readonly T[]> {
  checkValues(values);
  // `for await` costs a turn of the event loop for each value.
  if (Symbol.iterator in values) return yield* syncBatchesOf(values);
  const { add, take } = batcher<T>();
  for await (const value of values) if (add(value)) yield take();
  const rest = take();
  if (rest.length > 0) yield rest;
}

export function* syncBatchesOf<T>(values: Iterable<T>): Generator<readonly T[], void> {
  const { add, take } = batcher<T>();
  for (const value of values) if (add(value)) yield take();
  const rest = take();
  if (rest.length > 0) yield rest;
}

function batcher<T>(): { add: (value: T) => boolean; take: () => T[] } {
  const batch: T[] = [];
  let bytes = 0;
  let usualSize = 0;
  /** Says whether the batch is full. While values are small, only some are measured. */
  const add = (value: T): boolean => {
    if (batch.length % 64 === 0 || usualSize > 2 ** 12) usualSize = roughSize(value);
    bytes += usualSize;
    return batch.push(value) === BATCH_SIZE.rows || bytes >= BATCH_SIZE.bytes;
  };
  const take = (): T[] => {
    bytes = 0;
    return batch.splice(0);
  };
  return { add, take };
}

function roughSize(value: unknown): number {
  let size = 0;
  // A set's loop also visits what is added during it, and a cycle only once.
  const parts = new Set([value]);
  for (const part of parts) {
    if (typeof part === 'string') size += part.length;
    else if (ArrayBuffer.isView(part)) size += part.byteLength;
    else if (typeof part === 'object' && part !== null) {
      const inner: unknown[] =
        part instanceof Map || part instanceof Set ? [...part.values()] : Object.values(part);
      size += 8 * inner.length;
      for (const one of inner) parts.add(one);
    }
  }
  return size;
}
