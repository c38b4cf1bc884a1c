import { physicalType, type Statement } from '#dataset';
import { columnsOf, createBatch, type Batch } from '#encoder';
import { structColumn } from '#formats';
import type { StructType } from '#schema';
import { sizeOfBatch } from './batch-size.js';
import type { DuckClient } from './client.js';
import { readVector } from './read-vector.js';

const [MOST_GROUP_ROWS, MOST_GROUP_BYTES] = [65_536, 2 ** 25];

/** The statement's columns must have exactly the types of `schema`. */
export async function* resultBatches(
  client: DuckClient,
  statement: Statement,
  schema: StructType,
  signal: AbortSignal,
): AsyncGenerator<Batch> {
  const { raw } = client.driver;
  const types = schema.fields.map(({ type }) => physicalType(type));
  const lease = await client.lease(signal);
  try {
    const result = await lease.open(statement);
    let next = lease.call(() => result.fetchChunk());
    for (let chunk = await next; chunk && chunk.rowCount > 0; chunk = await next) {
      // After an abort, the database that owns the chunk may be gone.
      signal.throwIfAborted();
      // DuckDB works on the next chunk meanwhile. An error in that is thrown when it is awaited.
      next = lease.call(() => result.fetchChunk());
      next.catch(() => undefined);
      const { chunk: vectors, rowCount } = chunk;
      const columns = types.map((type, at) =>
        readVector(raw, raw.data_chunk_get_vector(vectors, at), type, rowCount),
      );
      // The garbage collector does not know how much memory the chunk holds.
      chunk.reset();
      yield createBatch(
        schema,
        structColumn(rowCount, (at) => columns[at]),
      );
    }
  } finally {
    await lease.release();
  }
}

export async function* firstRows(
  batches: AsyncIterable<Batch>,
  count: number,
): AsyncGenerator<Batch> {
  let left = count;
  if (left === 0) return;
  for await (const batch of batches) {
    yield createBatch(batch.schema, { ...columnsOf(batch), length: Math.min(left, batch.length) });
    if ((left -= batch.length) <= 0) return;
  }
}

/** Groups start small, so that `take` ends early, and grow, so that each query's cost is shared. */
export async function* batchGroupsOf(batches: AsyncIterable<Batch>): AsyncGenerator<Batch[]> {
  const group: Batch[] = [];
  let [rows, bytes, wanted] = [0, 0, 1];
  for await (const batch of batches) {
    group.push(batch);
    rows += batch.length;
    if (rows < wanted && (bytes += sizeOfBatch(batch)) < MOST_GROUP_BYTES) continue;
    [rows, bytes, wanted] = [0, 0, Math.min(2 * rows, MOST_GROUP_ROWS)];
    yield group.splice(0);
  }
  if (group.length > 0) yield group;
}
