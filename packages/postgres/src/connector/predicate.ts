import { formatType, type ArrayType, type DataType } from '#schema';
import { joinSql, widensExactly, type Operand, type Predicate, type SqlText } from '#sql';
import type { PgType } from '../catalog.js';
import { quoteIdentifier } from '../table.js';

const TYPE_NAMES: Partial<Record<DataType['kind'], string>> = {
  boolean: 'boolean',
  byte: 'bigint',
  short: 'bigint',
  integer: 'bigint',
  long: 'bigint',
  float: 'real',
  double: 'double precision',
  decimal: 'numeric',
  string: 'text',
  date: 'date',
  timestamp: 'timestamptz',
  timestamp_ntz: 'timestamp',
};

const TEXT_OIDS = [25, 1043];
const UUID_OID = 2950;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

export function predicateSql({ op, operands, isNegated }: Predicate<PgType>): SqlText | undefined {
  if (op === 'isTrue') return operandSql(operands[0]);
  if (op === 'isNull') return joinSql([operandSql(operands[0]), ['IS NULL']], ' ');

  const isEquality = op === '=' || op.startsWith('in');
  const uuids = isEquality ? asUuids(operands) : undefined;
  const [first, ...rest] = uuids ?? operands.map(operandSql);
  // Spark compares text by its bytes. Another collation finds at least those equal, and may have an index.
  const isByBytes = operands[0].type.kind === 'string' && !uuids && (isNegated || !isEquality);
  const left = first && isByBytes ? [...first, ' COLLATE "C"'] : first;
  if (op === 'inList') return joinSql([left, joinSql(rest, '')], ' = ANY ');
  return joinSql([left, op === 'in' ? joinSql(rest, ', ') : rest[0]], ` ${op.toUpperCase()} `);
}

function operandSql(operand: Operand<PgType>): SqlText | undefined {
  const compared = operand.kind === 'list' ? (operand.type as ArrayType).elementType : operand.type;
  const typeName = TYPE_NAMES[compared.kind];
  if (typeName === undefined) return undefined;
  if (operand.kind !== 'column') return valueSql(operand, typeName);
  const { name, type: stored } = operand.column;
  if (stored.kind !== 'atom') return undefined;
  const isExact =
    compared.kind === 'string'
      ? TEXT_OIDS.includes(stored.oid)
      : formatType(stored.type) === formatType(compared) || widensExactly(stored.type, compared);
  return isExact ? [quoteIdentifier(name)] : undefined;
}

/** A uuid column beside texts that are spelt as it is read. */
function asUuids([first, ...rest]: readonly Operand<PgType>[]):
  (SqlText | undefined)[] | undefined {
  if (first.kind !== 'column') return undefined;
  const { name, type } = first.column;
  const areUuids = rest
    .flatMap((one) => (one.kind === 'list' ? one.items : one.kind === 'value' && one.value))
    .every((value) => typeof value === 'string' && UUID.test(value));
  if (type.kind !== 'atom' || type.oid !== UUID_OID || !areUuids) return undefined;
  return [[quoteIdentifier(name)], ...rest.map((one) => valueSql(one, 'uuid'))];
}

function valueSql(operand: Operand, typeName: string): SqlText | undefined {
  if (operand.kind === 'list') {
    const items = operand.items.map((item) => `"${String(item).replace(/["\\]/g, '\\$&')}"`);
    const value = `{${items.join()}}`;
    return value.includes('\0') ? undefined : [{ value }, `::${typeName}[]`];
  }
  if (operand.kind !== 'value' || typeof operand.value === 'object') return undefined;
  const value = String(operand.value);
  const isTime = /^(date|timestamp)/.test(typeName);
  // Postgres has no NUL in text, and its own way with years before 1 and after 9999.
  if (value.includes('\0') || (isTime && !/^(?!0000)\d{4}-/.test(value))) return undefined;
  return [{ value }, `::${typeName}`];
}
