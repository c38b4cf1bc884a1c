// The Spark type of each Avro type that has no parts, as Spark's SchemaConverters has it.
import { MAX_PRECISION, type DataType } from '#schema';
import { CONNECT_TYPE, decimalSize, type AvroAtom } from './types.js';

export type AvroTimeUnit = 'ms' | 'us' | 'ns';

const TIMESTAMPS = new Map<unknown, readonly ['timestamp' | 'timestamp_ntz', AvroTimeUnit]>([
  ['timestamp-millis', ['timestamp', 'ms']],
  ['timestamp-micros', ['timestamp', 'us']],
  ['timestamp-nanos', ['timestamp', 'ns']],
  ['local-timestamp-millis', ['timestamp_ntz', 'ms']],
  ['local-timestamp-micros', ['timestamp_ntz', 'us']],
  ['local-timestamp-nanos', ['timestamp_ntz', 'ns']],
]);

/** What a timestamp counts. */
export function timeUnitOf({ kind, attributes }: AvroAtom): AvroTimeUnit | undefined {
  return kind === 'long' ? TIMESTAMPS.get(attributes.logicalType)?.[1] : undefined;
}

/** As the specification asks, a logical type that is unknown or invalid is passed over. */
export function atomTypeOf(atom: AvroAtom): DataType {
  const { logicalType, [CONNECT_TYPE]: width, 'spark.sql.catalyst.type': own } = atom.attributes;
  if (typeof own === 'string' && own.startsWith('interval'))
    return { kind: 'unsupported', name: own };
  switch (atom.kind) {
    case 'null':
      return { kind: 'void' };
    case 'int':
      if (logicalType === 'date') return { kind: 'date' };
      return { kind: width === 'int8' ? 'byte' : width === 'int16' ? 'short' : 'integer' };
    case 'long':
      return { kind: TIMESTAMPS.get(logicalType)?.[0] ?? 'long' };
    case 'enum':
      return { kind: 'string' };
    case 'bytes':
    case 'fixed':
      return binaryTypeOf(atom);
    case 'boolean':
    case 'float':
    case 'double':
    case 'string':
      return { kind: atom.kind };
  }
}

function binaryTypeOf(atom: AvroAtom): DataType {
  const { logicalType, precision, scale = 0 } = atom.attributes;
  const size = atom.kind === 'fixed' ? atom.size : Infinity;
  if (logicalType === 'uuid' && size === 16)
    return Object.defineProperty({ kind: 'string' }, 'storedAs', { value: { kind: 'binary' } });
  const isDecimal = logicalType === 'decimal' && isCount(precision) && isCount(scale);
  if (!isDecimal || precision === 0 || scale > precision || decimalSize(precision) > size)
    return { kind: 'binary' };
  return precision > MAX_PRECISION
    ? { kind: 'unsupported', name: `decimal(${precision},${scale})` }
    : { kind: 'decimal', precision, scale };
}

function isCount(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0;
}
