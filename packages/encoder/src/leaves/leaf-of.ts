import type { AtomicType, SimpleKind } from '#schema';
import type { Column } from '../columns/column.js';
import type { ColumnReader } from '../converter.js';
import type { LeafShape, SimpleLeafKind } from '../shape.js';
import { binaryLeaf } from './binary.js';
import { booleanLeaf } from './boolean.js';
import { decimalLeaf } from './decimal.js';
import { doubleLeaf, floatLeaf } from './float.js';
import { intLeaf, smallIntLeaf, tinyIntLeaf } from './integer.js';
import { isoDateLeaf } from './iso-date.js';
import type { Leaf } from './leaf.js';
import { oneOfLeaf, templateLeaf } from './literals.js';
import { bigintLeaf, numberOrBigintLeaf, safeIntLeaf } from './long.js';
import { neverLeaf } from './never.js';
import { stringLeaf } from './string.js';
import { dateLeaf, isoDateTimeLeaf, isoInstantLeaf } from './timestamp.js';

const SIMPLE_LEAVES: Readonly<Record<SimpleLeafKind, Leaf>> = {
  never: neverLeaf,
  boolean: booleanLeaf,
  tinyInt: tinyIntLeaf,
  smallInt: smallIntLeaf,
  int: intLeaf,
  safeInt: safeIntLeaf,
  bigint: bigintLeaf,
  numberOrBigint: numberOrBigintLeaf,
  float: floatLeaf,
  double: doubleLeaf,
  string: stringLeaf,
  binary: binaryLeaf,
  date: dateLeaf,
  isoInstant: isoInstantLeaf,
  isoDate: isoDateLeaf,
  isoDateTime: isoDateTimeLeaf,
};

export function leafOf(shape: LeafShape): Leaf {
  switch (shape.kind) {
    case 'decimal':
      return decimalLeaf(shape.precision, shape.scale);
    case 'oneOf':
      return oneOfLeaf(shape.members, shape.of && SIMPLE_LEAVES[shape.of]);
    case 'template':
      return templateLeaf([shape]);
    case 'templates':
      return templateLeaf(shape.templates);
    default:
      return SIMPLE_LEAVES[shape.kind];
  }
}

const CELL_KINDS: Readonly<Record<SimpleKind | 'char' | 'varchar', SimpleLeafKind>> = {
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

/** Reads the slots of a column that are not null, as cells. */
export function cellReader(type: AtomicType, column: Column): ColumnReader {
  return column.layout === 'null' ? { read: () => null } : leafOf(cellShapeOf(type)).reader(column);
}
