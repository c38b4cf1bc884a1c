import { MAX_PRECISION, type AtomicType } from '#schema';
import type { Field } from './connection.js';

/** A MySQL type, as far as it matters here. */
export interface MysqlType {
  /** In lower case, such as `varchar`. */
  readonly name: string;
  /** The first number in its parentheses: a length, a precision, or the decimals of a second. */
  readonly size?: number | undefined;
  readonly scale?: number | undefined;
  readonly isUnsigned: boolean;
  /** Of an `enum` or a `set`. */
  readonly members?: readonly string[] | undefined;
  /** It is an expression's, whose width says little: `1` and `a < b` are BIGINTs. */
  readonly isComputed?: boolean;
  /** These are known only of a table's column. */
  readonly collation?: string | undefined;
  readonly isMariaDb?: boolean;
}

const ESCAPES: Readonly<Record<string, string>> = { '0': '\0', n: '\n', r: '\r' };

/** As `SHOW COLUMNS` spells it, such as `decimal(5,2) unsigned` or `enum('a','b')`. */
export function parseType(text: string): MysqlType {
  const [, name = '', inside = '', rest = ''] = /^(\w+)(?:\((.*)\))?([^)]*)$/s.exec(text) ?? [];
  const type = { name: name.toLowerCase(), isUnsigned: /unsigned/i.test(rest) };
  if (!inside.startsWith("'")) {
    const [size, scale] = inside.match(/\d+/g)?.map(Number) ?? [];
    return { ...type, size, scale };
  }
  const members = Array.from(inside.matchAll(/'((?:[^'\\]|''|\\.)*)'/gs), ([, member]) =>
    member.replace(/['\\](.)/gs, (_, escaped: string) => ESCAPES[escaped] ?? escaped),
  );
  return { ...type, members };
}

// The protocol's numbers for types, flags and character sets.
const FIELD_TYPES: Readonly<Partial<Record<number, string>>> = {
  1: 'tinyint',
  2: 'smallint',
  3: 'int',
  4: 'float',
  5: 'double',
  6: 'null',
  7: 'timestamp',
  8: 'bigint',
  9: 'mediumint',
  10: 'date',
  11: 'time',
  12: 'datetime',
  13: 'year',
  16: 'bit',
  245: 'json',
  246: 'decimal',
};
const [UNSIGNED, ENUM, SET] = [32, 256, 2048];
const BINARY = 63;

export function typeOfField(field: Field): MysqlType {
  const { columnType, columnLength, decimals, flags, characterSet, orgName } = field;
  const text = flags & (ENUM | SET) ? 'enum' : 'text';
  const name = FIELD_TYPES[columnType] ?? (characterSet === BINARY ? 'blob' : text);
  const isUnsigned = (flags & UNSIGNED) !== 0;
  const type = { name, isUnsigned, isComputed: orgName === '', size: columnLength };
  if (name !== 'decimal') return type;
  // Its length counts the point and the sign.
  return {
    ...type,
    size: columnLength - Number(decimals > 0) - Number(!isUnsigned),
    scale: decimals,
  };
}

const UNSIGNED_LONG: AtomicType = { kind: 'decimal', precision: 20, scale: 0 };

/** Each integer's type if it is signed, and if it is not. */
const INTEGERS: Readonly<Partial<Record<string, readonly [AtomicType, AtomicType]>>> = {
  tinyint: [{ kind: 'byte' }, { kind: 'short' }],
  smallint: [{ kind: 'short' }, { kind: 'integer' }],
  mediumint: [{ kind: 'integer' }, { kind: 'integer' }],
  int: [{ kind: 'integer' }, { kind: 'long' }],
  bigint: [{ kind: 'long' }, UNSIGNED_LONG],
  year: [{ kind: 'short' }, { kind: 'short' }],
  bit: [UNSIGNED_LONG, UNSIGNED_LONG],
};

const OTHERS: Readonly<Partial<Record<string, AtomicType>>> = {
  null: { kind: 'void' },
  float: { kind: 'float' },
  double: { kind: 'double' },
  date: { kind: 'date' },
  datetime: { kind: 'timestamp_ntz' },
  timestamp: { kind: 'timestamp' },
};

const BYTES = /binary|blob|geom|point|linestring|polygon|vector/;

export function isIntegral({ name }: MysqlType): boolean {
  return name in INTEGERS;
}

/** A BOOLEAN column is a `tinyint(1)`. */
export function isBoolean({ name, size, isComputed }: MysqlType): boolean {
  return (name === 'tinyint' || name === 'bit') && size === 1 && !isComputed;
}

/** The type that holds all of its values. Times of day, enums, JSON and the rest have only their text. */
export function atomOf({ name, size = 10, scale = 0, isUnsigned }: MysqlType): AtomicType {
  if (name === 'decimal' && size <= MAX_PRECISION)
    return { kind: 'decimal', precision: size, scale };
  const known = INTEGERS[name]?.[Number(isUnsigned)] ?? OTHERS[name];
  return known ?? { kind: BYTES.test(name) ? 'binary' : 'string' };
}

/** Whether it holds any text, as an `enum` or a `time` does not. */
export function isFreeText({ name }: MysqlType): boolean {
  return /char|text/.test(name);
}
