import { itemName, type Dialect, type Node, type Parameter } from '#dataset';
import { SchemaError, describeValue, oneIssue } from '#errors';
import { formatType, isAtomic, isText } from '#schema';
import type { AtomicType, DataType, StructType } from '#schema';

const TYPE_NAMES: Readonly<Record<Exclude<AtomicType['kind'], 'decimal'>, string>> = {
  void: '"NULL"',
  boolean: 'BOOLEAN',
  byte: 'TINYINT',
  short: 'SMALLINT',
  integer: 'INT',
  long: 'BIGINT',
  float: 'FLOAT',
  double: 'DOUBLE',
  string: 'VARCHAR',
  char: 'VARCHAR',
  varchar: 'VARCHAR',
  binary: 'BLOB',
  date: 'DATE',
  timestamp: 'TIMESTAMPTZ',
  timestamp_ntz: 'TIMESTAMP',
};

function quote(name: string): string {
  if (name !== '' && !name.includes('\0')) return `"${name.replaceAll('"', '""')}"`;
  const issues = oneIssue('unsupported_type', 'a name there is not empty, and has no NUL', [name]);
  throw new SchemaError(`DuckDB cannot hold the name ${describeValue(name)}`, issues);
}

function checkNames({ fields }: StructType): void {
  const names = fields.map(({ name }) => name.toLowerCase());
  const duplicate = fields.find((_, at) => names.indexOf(names[at]) !== at);
  if (!duplicate) return;
  const message =
    'another field of its struct differs from it only in case; rename one with @column';
  throw new SchemaError('DuckDB cannot hold the type', [
    { code: 'ambiguous_column', path: [duplicate.name], message },
  ]);
}

function typeName(type: DataType): string {
  if (type.kind === 'decimal' || type.kind === 'unsupported') return formatType(type);
  if (isAtomic(type)) return TYPE_NAMES[type.kind];
  switch (type.kind) {
    case 'array':
      return `${typeName(type.elementType)}[]`;
    case 'map':
      return `MAP(${typeName(type.keyType)}, ${typeName(type.valueType)})`;
    case 'struct': {
      checkNames(type);
      const fields = type.fields.map((field) => `${quote(field.name)} ${typeName(field.type)}`);
      return fields.length > 0 ? `STRUCT(${fields.join(', ')})` : 'STRUCT';
    }
  }
}

function cast(sql: string, type: DataType): string {
  return `CAST(${sql} AS ${typeName(type)})`;
}

/** The values whose text needs no escape, and is read as that very value. */
const PLAIN: Partial<Record<DataType['kind'], RegExp>> = {
  integer: /^-?\d+$/,
  long: /^-?\d+$/,
  decimal: /^-?\d+(\.\d+)?$/,
  date: /^(?!0000)\d{4}-\d\d-\d\d$/,
  string: /^[\w #%.-]*$/,
};

/** DuckDB plans a statement twice if it has parameters. */
function inline({ type, cell }: Parameter): string | undefined {
  const text = typeof cell === 'object' ? undefined : String(cell);
  return text !== undefined && PLAIN[type.kind]?.test(text) ? cast(`'${text}'`, type) : undefined;
}

function expression(node: Node, args: readonly string[]): string | undefined {
  const { type } = node;
  // eslint-disable-next-line @typescript-eslint/switch-exhaustiveness-check -- a dialect spells only its differences
  switch (node.op) {
    case 'fail':
      return cast(`error(${args[0]})`, type);
    case 'pinned':
      // DuckDB moves no condition that can fail.
      return args[0];
    case 'position':
      return 'row_number() OVER ()';
    case 'array':
      return cast(`[${args.join(', ')}]`, type);
    case 'list':
      return cast(`from_json(${args[0]}, '["VARCHAR"]')`, type);
    case 'inList':
      return `(${args[0]} IN (SELECT unnest(${args[1]})))`;
    case 'struct': {
      const { fields } = type as StructType;
      return `struct_pack(${args.map((arg, at) => `${quote(fields[at].name)} := ${arg}`).join(', ')})`;
    }
    case 'each':
      return `list_transform(${args[0]}, lambda ${itemName(node.depth)}: ${args[1]})`;
    case 'any':
      return `list_contains(list_transform(${args[0]}, lambda ${itemName(node.depth)}: ${args[1]}), true)`;
    case 'cast': {
      // Its direct cast can miss the nearest double.
      const isRounded = node.args[0].type.kind === 'decimal' && type.kind === 'double';
      return isRounded ? cast(`CAST(${args[0]} AS VARCHAR)`, type) : undefined;
    }
    default:
      return undefined;
  }
}

export const DUCKDB: Dialect = {
  name: 'duckdb',
  quote,
  typeName,
  // Text is bound as it is, and COPY takes no cast for its path.
  parameter: (position, type) => (isText(type) ? `$${position}` : cast(`$${position}`, type)),
  inline,
  expression,
  bind: (values, body) =>
    `list_transform([struct_pack(${values.map((sql, at) => `v${at} := ${sql}`).join(', ')})], lambda bound: ${body})[1]`,
  explode: 'unnest',
  bytesText: (bytes) => bytes.toString('hex').replace(/../g, '\\x$&'),
  semiPrefix: '',
  clusterClause: 'ORDER BY',
  marker: /\$\d+|\?/,
  byBytes: ' COLLATE "binary"',
  inertText: /\be'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|(\$\w*\$).*?\1|--[^\n]*|\/\*.*?\*\//gis,
};
