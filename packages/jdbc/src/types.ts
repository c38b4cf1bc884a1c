import { fault } from '#encoder';
import { MAX_PRECISION, formatType, isAtomTarget, holdsJson } from '#schema';
import type { AtomicType, DataType, StructField, Target } from '#schema';
import { TEXT, atomDecoder, isNumber, isTime, jsonDecoder, timeDecoder } from '#sql';
import type { ColumnDecoder, JdbcMetadata, TypeReader } from '#sql';

export interface JdbcType {
  readonly type: AtomicType | (DataType & { kind: 'unsupported' });
  /** Spark's own conversion could change a value, so the driver is asked for its text. */
  readonly isFetchedAsText?: boolean;
  /** It is a number whose digits no DECIMAL of Spark's is sure to hold. */
  readonly isOpen?: boolean;
}

const INFINITY = /^-?infinity$/;

export function typeOfField({ type, metadata }: StructField): JdbcType {
  const { jdbcClientType: name = '', scale = 0 } = metadata as JdbcMetadata;
  const isFetchedAsText = true;
  switch (type.kind) {
    // Spark rounds a number without a precision, or with a wider one than its own.
    case 'decimal':
      return type.precision < MAX_PRECISION && type.scale === scale && !/float/i.test(name)
        ? { type }
        : { type: { kind: 'string' }, isFetchedAsText, isOpen: true };
    // It takes JDBC's FLOAT, which is a double, for a float, and REAL for a double.
    case 'float':
    case 'double':
      return {
        type: { kind: /^(real|float4|binary_float)$/i.test(name) ? 'float' : 'double' },
        isFetchedAsText,
      };
    // It cuts nanoseconds, moves days before 1583, and gives a time of day a date.
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz':
      return { type: /^time(tz)?\b/i.test(name) ? { kind: 'string' } : type, isFetchedAsText };
    // It pads a CHAR with spaces, also where the database does not.
    case 'char':
    case 'varchar':
    case 'string':
      return { type: { kind: 'string' }, isFetchedAsText: /char/i.test(name) };
    case 'void':
    case 'boolean':
    case 'byte':
    case 'short':
    case 'integer':
    case 'long':
    case 'binary':
      return { type };
    case 'array':
    case 'map':
    case 'struct':
    case 'unsupported':
      return { type: { kind: 'unsupported', name: formatType(type) } };
  }
}

function decoder({ type, isOpen }: JdbcType, wanted?: Target): ColumnDecoder {
  if (type.kind === 'unsupported') return { ...atomDecoder(TEXT), type };
  if (isOpen && wanted && isNumber(wanted)) return atomDecoder(wanted);
  if (type.kind === 'binary') return atomDecoder(type, (hex) => Buffer.from(hex, 'hex'));
  if (isTime(type))
    return timeDecoder(type, wanted, {
      noTime: INFINITY,
      toIso: type.kind === 'timestamp' ? withOffset : String,
    });
  const isDocument =
    wanted && type.kind === 'string' && (!isAtomTarget(wanted) || holdsJson(wanted));
  return isDocument ? jsonDecoder(wanted) : atomDecoder(type);
}

function withOffset(text: string): string {
  if (/:.*(Z|[+-][\d:]+)$/.test(text)) return text;
  throw fault(
    'invalid_value',
    `the driver gives the instant ${text} without its offset; cast it in a query`,
  );
}

export const JDBC_TYPES: TypeReader<JdbcType> = {
  decoder,
  untyped: (type) => ({ type, mark: (shape) => shape }),
};
