import { SchemaError, describeValue } from '#errors';
import { holdsJson, isAtomTarget, type AtomicType, type StructTarget, type Target } from '#schema';
import { nameParts, type TableName } from '#sql';
import { NAME } from './connection.js';

/** Up to 64 characters of the Basic Multilingual Plane, without a NUL or a last space. */
const VALID_NAME = /^[^\0\ud800-\udfff]{1,64}(?<! )$/;

/** Backticks quote a name in every `sql_mode`. */
export function quoteName(name: string): string {
  if (typeof name !== 'string') throw new TypeError(`expected a name, got ${describeValue(name)}`);
  if (VALID_NAME.test(name)) return `\`${name.replaceAll('`', '``')}\``;
  const message = 'a name there has 1 to 64 characters from U+0001 to U+FFFF, and ends in no space';
  throw new SchemaError(`${NAME} cannot hold the name ${describeValue(name)}`, [
    { code: 'unsupported_type', path: [name], message },
  ]);
}

export function quoteTable(table: TableName): string {
  return nameParts(table).map(quoteName).join('.');
}

/** This form means the same in every `sql_mode`. */
export function textLiteral(text: string): string {
  return `_utf8mb4 X'${Buffer.from(text).toString('hex')}'`;
}

/** A TIMESTAMP ends in 2038, so an instant is a DATETIME in UTC. */
const COLUMN_TYPES: Readonly<Record<Exclude<AtomicType['kind'], 'decimal'>, string>> = {
  void: 'longtext',
  boolean: 'boolean',
  byte: 'tinyint',
  short: 'smallint',
  integer: 'int',
  long: 'bigint',
  float: 'float',
  double: 'double',
  string: 'longtext',
  char: 'longtext',
  varchar: 'longtext',
  binary: 'longblob',
  date: 'date',
  timestamp: 'datetime(6)',
  timestamp_ntz: 'datetime(6)',
};

/** An index holds 3,072 bytes, and a character takes four. The rest is left for other keys. */
const KEY_CHARACTERS = 720;

function columnType(target: Target): string {
  if (!isAtomTarget(target) || holdsJson(target) || target.jsonType) return 'json';
  return target.kind === 'decimal'
    ? `decimal(${target.precision},${target.scale})`
    : COLUMN_TYPES[target.kind];
}

/** Texts compare by their bytes, so that `a`, `A` and `a ` are three keys, as they are three strings. */
export function createTableSql(
  table: TableName,
  { fields }: StructTarget,
  primaryKey: readonly number[],
  isMariaDb: boolean,
): string {
  const types = fields.map(({ target }) => columnType(target));
  const longKeys = primaryKey.filter((at) => types[at].startsWith('long'));
  const length = Math.floor(KEY_CHARACTERS / longKeys.length);
  for (const at of longKeys)
    types[at] = `${types[at] === 'longtext' ? 'varchar' : 'varbinary'}(${length})`;

  const names = fields.map(({ names }) => quoteName(names[0]));
  const lines = fields.map(
    ({ nullable }, at) => `\n  ${names[at]} ${types[at]}${nullable ? '' : ' NOT NULL'}`,
  );
  if (primaryKey.length > 0)
    lines.push(`\n  PRIMARY KEY (${primaryKey.map((at) => names[at]).join(', ')})`);
  const collation = isMariaDb ? 'utf8mb4_nopad_bin' : 'utf8mb4_0900_bin';
  return `CREATE TABLE ${quoteTable(table)} (${lines.join(',')}\n) ENGINE = InnoDB COLLATE = ${collation}`;
}
