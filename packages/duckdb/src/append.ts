import type { DuckDBAppender } from '@duckdb/node-api';
import { physicalRows, physicalSchema } from '#dataset';
import { withLayout, type Batch } from '#encoder';
import type { Driver } from './driver.js';
import { writeVector } from './write-vector.js';

/** Adds a batch to a table that has its physical types, and closes the appender. */
export function appendBatch({ api, raw }: Driver, appender: DuckDBAppender, batch: Batch): void {
  try {
    const { fields } = physicalSchema(batch.schema);
    const rows = withLayout(physicalRows(batch), 'struct');
    const chunk = api.DuckDBDataChunk.create(fields.map((_, at) => appender.columnType(at)));
    for (let start = 0; start < batch.length; start += raw.vector_size()) {
      const length = Math.min(raw.vector_size(), batch.length - start);
      chunk.reset();
      fields.forEach(({ type }, at) => {
        const vector = raw.data_chunk_get_vector(chunk.chunk, at);
        writeVector(raw, vector, type, rows.child(at), { start, length });
      });
      chunk.rowCount = length;
      appender.appendDataChunk(chunk);
    }
    appender.flushSync();
  } finally {
    appender.closeSync();
  }
}
