import { fault, withLayout, type Column, type ColumnOf, type Fault, type TimeUnit } from '#encoder';
import { decimalProblem, type DataType } from '#schema';
import { datesOfMillis, fromHalfFloat } from '../arrow/import-numbers.js';
import { bitmapOf, decimalColumn, isValid, uuidColumn } from '../column-ops.js';
import type { SchemaElement } from '../hyparquet.js';
import { badParquet } from './errors.js';
import type { LeafNode } from './schema.js';

const UNITS: Readonly<Record<string, TimeUnit>> = { MILLIS: 'ms', MICROS: 'us', NANOS: 'ns' };

const INT32_TYPES: Partial<Record<string, DataType>> = {
  INT_8: { kind: 'byte' },
  INT_16: { kind: 'short' },
  INT_32: { kind: 'integer' },
  UINT_8: { kind: 'short' },
  UINT_16: { kind: 'integer' },
  UINT_32: { kind: 'long' },
  DATE: { kind: 'date' },
};

/** The new annotation and the old, in the old one's words where it has some. */
function annotationOf({
  logical_type: logical,
  converted_type: converted,
}: SchemaElement): string | undefined {
  if (logical?.type === 'INTEGER') return `${logical.isSigned ? '' : 'U'}INT_${logical.bitWidth}`;
  if (logical?.type === 'TIMESTAMP') return `TIMESTAMP_${logical.unit}`;
  return logical?.type ?? converted;
}

export function sparkTypeOf(element: SchemaElement): DataType {
  const { type, logical_type: logical, type_length: width } = element;
  const annotation = annotationOf(element);
  const name = (annotation ?? type ?? '').toLowerCase();
  const unsupported: DataType = {
    kind: 'unsupported',
    name: /^(time|interval)(?=_|$)/.exec(name)?.[0] ?? `parquet ${name}`,
  };
  if (annotation === 'NULL') return { kind: 'void' };
  if (annotation === 'DECIMAL') {
    const { precision = 0, scale = 0 } = logical?.type === 'DECIMAL' ? logical : element;
    const isStorable = ['INT32', 'INT64', 'BYTE_ARRAY', 'FIXED_LEN_BYTE_ARRAY'].includes(
      type ?? '',
    );
    return isStorable && !decimalProblem(precision, scale)
      ? { kind: 'decimal', precision, scale }
      : unsupported;
  }

  switch (type ?? 'BYTE_ARRAY') {
    case 'BOOLEAN':
      return { kind: 'boolean' };
    case 'FLOAT':
      return { kind: 'float' };
    case 'DOUBLE':
      return { kind: 'double' };
    case 'INT96':
      return { kind: 'timestamp' };
    case 'INT32':
      return INT32_TYPES[annotation ?? 'INT_32'] ?? unsupported;
    case 'INT64':
      if (annotation === 'UINT_64') return { kind: 'decimal', precision: 20, scale: 0 };
      if (!annotation?.startsWith('TIMESTAMP'))
        return (annotation ?? 'INT_64') === 'INT_64' ? { kind: 'long' } : unsupported;
      return {
        kind:
          logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC ? 'timestamp_ntz' : 'timestamp',
      };
    case 'BYTE_ARRAY':
    case 'FIXED_LEN_BYTE_ARRAY':
      if (annotation === 'FLOAT16') return width === 2 ? { kind: 'float' } : unsupported;
      if (annotation === 'INTERVAL' || (annotation === 'UUID' && width !== 16)) return unsupported;
      return {
        kind: ['STRING', 'UTF8', 'ENUM', 'JSON', 'UUID'].includes(annotation ?? '')
          ? 'string'
          : 'binary',
      };
  }
}

/** Turns a column of Parquet's physical type into one of the leaf's type. */
export function logicalColumn(physical: Column, leaf: LeafNode): Column {
  if (physical.layout === 'null' || leaf.type.kind === 'void')
    return { layout: 'null', length: physical.length };
  const converted =
    physical.layout === 'bytes' ? fromBytes(physical, leaf) : fromNumbers(physical, leaf);
  const column = { ...converted, validity: physical.validity };
  return leaf.rebase?.(column) ?? column;
}

function fromNumbers(column: Column, leaf: LeafNode): Column {
  const { element, type, path } = leaf;
  const { length } = column;
  const annotation = annotationOf(element);
  if (column.layout === 'long') {
    const { values } = column;
    if (annotation === 'UINT_64')
      return decimalColumn(length, (row) => BigInt.asUintN(64, values[row]));
    if (type.kind === 'decimal') return decimalColumn(length, (row) => values[row]);
    if (type.kind === 'date') {
      return datesOfMillis(values, (millis) => {
        throw badParquet(`a date64 of ${millis} is not a whole day`, 'malformed', path);
      });
    }
    const unit = leaf.unit ?? UNITS[annotation?.replace('TIMESTAMP_', '') ?? ''];
    return type.kind === 'long' ? column : { layout: 'timestamp', length, values, unit };
  }

  const { values } = withLayout(column, 'number');
  if (type.kind === 'boolean')
    return { layout: 'bits', length, bits: bitmapOf(length, (row) => values[row] !== 0) };
  if (type.kind === 'decimal') return decimalColumn(length, (row) => BigInt(values[row]));
  if (type.kind === 'long') {
    const unsigned = BigInt64Array.from(values, (value) => BigInt(value >>> 0));
    return { layout: 'long', length, values: unsigned };
  }
  // INT, DATE, FLOAT and DOUBLE are stored as a column holds them.
  if (type.kind !== 'byte' && type.kind !== 'short') return column;
  const narrow = type.kind === 'byte' ? new Int8Array(values) : new Int16Array(values);
  if (narrow.every((value, row) => value === values[row]))
    return { layout: 'number', length, values: narrow };
  throw badParquet('a value is too large for its type', 'malformed', path);
}

function fromBytes(column: ColumnOf<'bytes'>, { element, type, path }: LeafNode): Column {
  const { length, data, starts, ends } = column;
  const bytesAt = (row: number): Uint8Array => data.subarray(starts[row], ends[row]);
  if (type.kind === 'timestamp') return fromInt96(column);
  if (type.kind === 'float') {
    const values = Float32Array.from({ length }, (_, row) =>
      fromHalfFloat(data[starts[row]] | (data[starts[row] + 1] << 8)),
    );
    return { layout: 'number', length, values };
  }
  if (type.kind === 'decimal') {
    return decimalColumn(length, (row) => {
      const bytes = bytesAt(row);
      const unscaled =
        bytes.length <= 64 &&
        BigInt.asIntN(
          8 * bytes.length,
          bytes.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n),
        );
      if (unscaled !== false && BigInt.asIntN(128, unscaled) === unscaled) return unscaled;
      throw badParquet('a decimal has more digits than its type', 'malformed', path);
    });
  }
  const isUuid = 'storedAs' in type || annotationOf(element) === 'UUID';
  return isUuid ? uuidColumn(column) : column;
}

const JULIAN_DAY_OF_1970 = 2_440_588n;
const NANOS_PER_DAY = 86_400_000_000_000n;

/** Nanoseconds of the day, then a Julian day. Neither unit of 64 bits holds all such values. */
function fromInt96(column: ColumnOf<'bytes'>): Column {
  const { length, data, starts } = column;
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const nanos = Array.from({ length }, (_, row) => {
    if (!isValid(column, row)) return 0n;
    const day = BigInt(view.getInt32(starts[row] + 8, true)) - JULIAN_DAY_OF_1970;
    return day * NANOS_PER_DAY + view.getBigInt64(starts[row], true);
  });
  const fits = (value: bigint): boolean => BigInt.asIntN(64, value) === value;
  const hasNanos = nanos.some((value) => value % 1000n !== 0n);
  const unit = hasNanos && nanos.every(fits) ? 'ns' : 'us';
  const ticks = unit === 'ns' ? nanos : nanos.map((value) => value / 1000n);
  const faultAt = (row: number): Fault | undefined =>
    nanos[row] % 1000n === 0n
      ? undefined
      : fault('inexact', 'its nanoseconds cannot be read beside years outside 1678 to 2261');
  // A time too far off for microseconds stays too far off, so that reading it is refused.
  return {
    layout: 'timestamp',
    length,
    unit,
    faultAt: hasNanos && unit === 'us' ? faultAt : undefined,
    values: BigInt64Array.from(ticks, (value) => (fits(value) ? value : 2n ** 63n - 1n)),
  };
}
