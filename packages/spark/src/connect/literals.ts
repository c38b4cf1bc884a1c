import { columnsOf, rowEncoder, withLayout, type Column, type RowValue } from '#encoder';
import { SchemaError } from '#errors';
import { formatType, isAtomic, nullableField, type DataType } from '#schema';
import type { Literal } from '../../proto/rowsmith_connect_pb.js';
import type { Init } from './messages.js';
import { toWireType } from './types.js';

const MICROS_PER_DAY = 86_400_000_000n;

/** A row value, or `null`, and its type. */
export interface Argument {
  readonly type: DataType;
  readonly value: RowValue;
}

/** A value that does not fit its type is a `ValueError` at `name`. */
export function literalMessage(name: string, { type, value }: Argument): Init<Literal> {
  if (value === null) return { null: toWireType(type) };
  if (!isAtomic(type)) {
    const message = `an argument of type ${formatType(type)} can only be null`;
    const issue = { code: 'unsupported_type', path: [name], message } as const;
    const remedies = ['Pass its parts as arguments, and put them together in the SQL.'];
    throw new SchemaError('the argument is no leaf', [issue], { remedies });
  }

  const encoder = rowEncoder({ kind: 'struct', fields: [nullableField(name, type)] });
  const record = encoder.fromRow([value]);
  const checked = record[name];
  const column = (): Column =>
    withLayout(columnsOf(encoder.toColumns([record])), 'struct').child(0);
  switch (type.kind) {
    case 'decimal':
      return { decimal: { ...type, value: checked as string } };
    case 'char':
    case 'varchar':
      return { string: checked as string };
    // Spark passes a DATE or TIMESTAMP literal through the Julian calendar and its JVM's time zone,
    // which moves some. A TIMESTAMP_NTZ arrives as it is, and is cast.
    case 'date':
      return { timestampNtz: BigInt(withLayout(column(), 'number').values[0]) * MICROS_PER_DAY };
    case 'timestamp':
    case 'timestamp_ntz':
      return { timestampNtz: withLayout(column(), 'timestamp').values[0] };
    case 'void':
    case 'boolean':
    case 'byte':
    case 'short':
    case 'integer':
    case 'long':
    case 'float':
    case 'double':
    case 'string':
    case 'binary':
      return { [type.kind]: checked };
  }
}

/**
 * Whether a literal needs a cast to have this type. Spark pastes it into the SQL as text, where a
 * decimal takes the precision of its digits and a null array, map or struct has no type.
 */
export function needsCast(type: DataType): boolean {
  return !isAtomic(type) || ['decimal', 'date', 'timestamp'].includes(type.kind);
}
