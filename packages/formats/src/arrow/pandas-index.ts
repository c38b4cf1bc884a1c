import { isRecord, withLayout, type Column } from '#encoder';
import { nullableField, type StructType } from '#schema';
import { structColumn } from '../column-ops.js';

/** A column of evenly spaced integers, which pandas keeps in a file's metadata and not in its rows. */
export interface RangeIndex {
  readonly name: string;
  readonly start: bigint;
  readonly step: bigint;
  readonly length: number;
  /** Its position, after the stored columns. */
  readonly position: number;
}

/** From the JSON under the key `pandas`. An index without a name only numbers the rows. */
export function rangeIndexOf(json: string | undefined, schema: StructType): RangeIndex | undefined {
  // The bounds are 64-bit, so they are quoted before they are parsed.
  const metadata = parseMetadata(json?.replace(/("(?:start|stop|step)":\s*)(-?\d+)/g, '$1"$2"'));
  const indexes: unknown = isRecord(metadata) && metadata.index_columns;
  const index: unknown = Array.isArray(indexes) && indexes.length === 1 && indexes[0];
  if (!isRecord(index) || index.kind !== 'range') return undefined;
  if (typeof index.name !== 'string' && typeof index.name !== 'number') return undefined;
  const name = String(index.name);
  const bounds = [index.start, index.stop, index.step].map(String);
  if (!bounds.every((bound) => /^-?\d{1,19}$/.test(bound))) return undefined;
  const [start, stop, step] = bounds.map(BigInt);
  if (step === 0n || schema.fields.some((field) => field.name === name)) return undefined;
  const length = Math.max(0, Number((stop - start + step - (step > 0n ? 1n : -1n)) / step));
  return { name, start, step, length, position: schema.fields.length };
}

/** Metadata that is not JSON says nothing, and is no reason to refuse the rows. */
export function parseMetadata(json: string | undefined): unknown {
  try {
    return JSON.parse(json ?? 'null');
  } catch {
    return undefined;
  }
}

export function withIndexField(schema: StructType, index: RangeIndex | undefined): StructType {
  if (!index) return schema;
  const field = { ...nullableField(index.name, { kind: 'long' }), nullable: false };
  return { ...schema, fields: [...schema.fields, field] };
}

export function withIndexColumn(
  rows: Column,
  index: RangeIndex | undefined,
  firstRow: number,
): Column {
  if (!index) return rows;
  const { length, child } = withLayout(rows, 'struct');
  const valueAt = (_: bigint, row: number): bigint =>
    index.start + index.step * BigInt(firstRow + row);
  return structColumn(length, (at) =>
    at === index.position
      ? { layout: 'long', length, values: new BigInt64Array(length).map(valueAt) }
      : child(at),
  );
}
