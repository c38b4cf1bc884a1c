import type { AtomicType, SimpleKind } from '#schema';
import type { Column } from '../columns/column.js';
import type { ColumnReader } from '../converter.js';
import type { LeafShape, Literal, Shape } from '../shape.js';
import type { JsonValue } from '../values.js';
import { binaryLeaf } from './binary.js';
import { booleanLeaf } from './boolean.js';
import { decimalLeaf } from './decimal.js';
import { doubleLeaf, floatLeaf } from './float.js';
import { intLeaf, smallIntLeaf, tinyIntLeaf } from './integer.js';
import { isoDateLeaf } from './iso-date.js';
import type { Leaf } from './leaf.js';
import { bigintLeaf } from './long.js';
import { neverLeaf } from './never.js';
import { stringLeaf } from './string.js';
import { dateLeaf, isoDateTimeLeaf, isoInstantLeaf } from './timestamp.js';

const PLAIN_LEAVES = {
  never: neverLeaf,
  boolean: booleanLeaf,
  tinyInt: tinyIntLeaf,
  smallInt: smallIntLeaf,
  int: intLeaf,
  bigint: bigintLeaf,
  float: floatLeaf,
  double: doubleLeaf,
  string: stringLeaf,
  binary: binaryLeaf,
  date: dateLeaf,
  isoInstant: isoInstantLeaf,
  isoDate: isoDateLeaf,
  isoDateTime: isoDateTimeLeaf,
};

/** The leaves that every encoder has, since any of them may be cast from. */
export function plainLeafOf(shape: Shape): Leaf | undefined {
  if (shape.kind === 'decimal') return decimalLeaf(shape.precision, shape.scale);
  return (PLAIN_LEAVES as Partial<Record<string, Leaf>>)[shape.kind];
}

const CELL_KINDS: Readonly<Record<SimpleKind | 'char' | 'varchar', keyof typeof PLAIN_LEAVES>> = {
  void: 'never',
  boolean: 'boolean',
  byte: 'tinyInt',
  short: 'smallInt',
  integer: 'int',
  long: 'bigint',
  float: 'float',
  double: 'double',
  string: 'string',
  char: 'string',
  varchar: 'string',
  binary: 'binary',
  date: 'isoDate',
  timestamp: 'isoInstant',
  timestamp_ntz: 'isoDateTime',
};

/** The shape whose values are the cells of a column of this type. */
export function cellShapeOf(type: AtomicType): LeafShape {
  return type.kind === 'decimal' ? type : { kind: CELL_KINDS[type.kind] };
}

export function cellLeafOf(type: AtomicType): Leaf {
  return type.kind === 'decimal'
    ? decimalLeaf(type.precision, type.scale)
    : PLAIN_LEAVES[CELL_KINDS[type.kind]];
}

/** The type of any leaf's column. `leafOf(shape).type` would put every leaf in a bundle. */
export function leafTypeOf(shape: LeafShape): AtomicType {
  const { kind } = shape;
  if (kind === 'oneOf') return leafTypeOf({ kind: shape.of ?? kindOfLiteral(shape.members[0]) });
  if (kind === 'decimal') return decimalLeaf(shape.precision, shape.scale).type;
  if (kind === 'template' || kind === 'templates') return stringLeaf.type;
  if (kind === 'safeInt' || kind === 'numberOrBigint') return bigintLeaf.type;
  return PLAIN_LEAVES[kind].type;
}

export function kindOfLiteral(member: Literal): 'string' | 'double' | 'bigint' | 'boolean' {
  return typeof member === 'number' ? 'double' : (typeof member as 'string' | 'bigint' | 'boolean');
}

export function literalToJson(member: Literal): JsonValue {
  return PLAIN_LEAVES[kindOfLiteral(member)].toJson(member);
}

/** Reads the slots of a column that are not null, as cells. */
export function cellReader(type: AtomicType, column: Column): ColumnReader {
  return column.layout === 'null' ? { read: () => null } : cellLeafOf(type).reader(column);
}
