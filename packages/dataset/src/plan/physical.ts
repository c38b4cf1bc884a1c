import { bitmapSize, columnsOf, createBatch, type Batch, type Column } from '#encoder';
import { structColumn } from '#formats';
import type { StructType } from '#schema';
import { BOOLEAN, physicalType, structOf } from './node.js';

export function columnName(index: number): string {
  return `c${index}`;
}

/**
 * A schema as it is inside an engine. Its names need no quotes and cannot clash, and since a SELECT
 * needs a column, rows without any get one that nobody reads.
 */
export function physicalSchema({ fields }: StructType): StructType {
  const types = fields.length === 0 ? [BOOLEAN] : fields.map(({ type }) => physicalType(type));
  return structOf(types.map((type, at) => [columnName(at), type]));
}

export function physicalRows(batch: Batch): Column {
  if (batch.schema.fields.length > 0) return columnsOf(batch);
  const { length } = batch;
  const bits = new Uint8Array(bitmapSize(length));
  return structColumn(length, () => ({ layout: 'bits', length, bits }));
}

export function withSchema(batch: Batch, schema: StructType): Batch {
  return createBatch(schema, columnsOf(batch));
}

/** Whether SQL can tell the columns apart by their names. */
export function hasPlainNames({ fields }: StructType): boolean {
  const names = new Set(fields.map(({ name }) => name.toLowerCase()));
  return !names.has('') && names.size === fields.length;
}
