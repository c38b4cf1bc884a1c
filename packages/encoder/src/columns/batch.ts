import { describeValue } from '#errors';
import type { StructType } from '#schema';
import type { Column } from './column.js';

// From the global registry, so that two installed copies of rowsmith can exchange batches.
const COLUMNS = Symbol.for('rowsmith.batch.columns.v1');

/** Rows held as columns. Only rowsmith can make one or look inside it. */
export interface Batch {
  readonly schema: StructType;
  readonly length: number;
  /** Exists in the type only, so that no other object passes for a batch. */
  readonly '~rowsmith.batch': true;
}

/** `rows` is a struct column with a child for each field of `schema`. */
export function createBatch(schema: StructType, rows: Column): Batch {
  const batch = Object.defineProperty({ schema, length: rows.length }, COLUMNS, { value: rows });
  return Object.freeze(batch) as Batch;
}

export function columnsOf(batch: Batch): Column {
  const rows = (batch as { [COLUMNS]?: Column } | null | undefined)?.[COLUMNS];
  if (rows) return rows;
  throw new TypeError(`expected a Batch, such as toColumns returns, got ${describeValue(batch)}`);
}
