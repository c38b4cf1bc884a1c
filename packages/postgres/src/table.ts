import { SchemaError, describeValue } from '#errors';
import { holdsJson, isAtomTarget, type AtomicType, type StructTarget, type Target } from '#schema';
import { nameParts, type TableName } from '#sql';

/** Postgres cuts a longer name short, and says so only in a notice. */
const MOST_NAME_BYTES = 63;

export function quoteIdentifier(name: string): string {
  if (typeof name !== 'string') throw new TypeError(`expected a name, got ${describeValue(name)}`);
  if (
    name !== '' &&
    name.isWellFormed() &&
    !name.includes('\0') &&
    Buffer.byteLength(name) <= MOST_NAME_BYTES
  )
    return `"${name.replaceAll('"', '""')}"`;
  const message = `a name there has 1 to ${MOST_NAME_BYTES} bytes of UTF-8, and no NUL`;
  throw new SchemaError(`Postgres cannot hold the name ${describeValue(name)}`, [
    { code: 'unsupported_type', path: [name], message },
  ]);
}

export function quoteTable(table: TableName): string {
  return nameParts(table).map(quoteIdentifier).join('.');
}

const COLUMN_TYPES: Readonly<Record<Exclude<AtomicType['kind'], 'decimal'>, string>> = {
  void: 'text',
  boolean: 'boolean',
  byte: 'smallint',
  short: 'smallint',
  integer: 'integer',
  long: 'bigint',
  float: 'real',
  double: 'double precision',
  string: 'text',
  char: 'text',
  varchar: 'text',
  binary: 'bytea',
  date: 'date',
  timestamp: 'timestamptz',
  timestamp_ntz: 'timestamp',
};

/** An array of arrays is jsonb, since the rows of a Postgres array must all be as long. */
function columnType(target: Target): string {
  const isPlain = (type: Target): boolean => isAtomTarget(type) && !holdsJson(type);
  if (target.kind === 'array' && isPlain(target.element)) return `${columnType(target.element)}[]`;
  if (!isAtomTarget(target) || !isPlain(target)) return 'jsonb';
  if (target.jsonType) return target.jsonType;
  return target.kind === 'decimal'
    ? `numeric(${target.precision},${target.scale})`
    : COLUMN_TYPES[target.kind];
}

export function createTableSql(
  table: TableName,
  { fields }: StructTarget,
  primaryKey: readonly number[] = [],
): string {
  const columns = fields.map(
    ({ names, target, nullable }) =>
      `\n  ${quoteIdentifier(names[0])} ${columnType(target)}${nullable ? '' : ' NOT NULL'}`,
  );
  const key = primaryKey.map((at) => quoteIdentifier(fields[at].names[0]));
  if (key.length > 0) columns.push(`\n  PRIMARY KEY (${key.join(', ')})`);
  return `CREATE TABLE ${quoteTable(table)} (${columns.join(',')}\n)`;
}
