import { describeValue } from '#errors';

/** Values are encoded this many at a time, which makes a Parquet page or an Arrow batch. */
export const BATCH_ROWS = 8192;

export type Values<T> = Iterable<T> | AsyncIterable<T>;

export async function* batchesOf<T>(values: Values<T>): AsyncGenerator<readonly T[]> {
  if (Array.isArray(values)) {
    for (let at = 0; at < values.length; at += BATCH_ROWS)
      yield values.slice(at, at + BATCH_ROWS) as T[];
    return;
  }
  const iterable = Object(values) as object;
  if (
    typeof values === 'string' ||
    !(Symbol.iterator in iterable || Symbol.asyncIterator in iterable)
  ) {
    throw new TypeError(`expected an iterable of values, got ${describeValue(values)}`);
  }

  let batch: T[] = [];
  const take = (): T[] => {
    const full = batch;
    batch = [];
    return full;
  };
  // `for await` costs a turn of the event loop for each value.
  if (Symbol.iterator in values) {
    for (const value of values) if (batch.push(value) === BATCH_ROWS) yield take();
  } else {
    for await (const value of values) if (batch.push(value) === BATCH_ROWS) yield take();
  }
  if (batch.length > 0) yield batch;
}
