import type { AtomicType, SimpleKind } from '#schema';
import type { Column } from '../columns/column.js';
import type { ColumnReader } from '../converter.js';
import type { LeafShape } from '../shape.js';
import type { Leaf } from './leaf.js';
import { plainLeafOf, type PLAIN_LEAVES } from './plain.js';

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
  return plainLeafOf(cellShapeOf(type)) as Leaf;
}

/** Reads the slots of a column that are not null, as cells. */
export function cellReader(type: AtomicType, column: Column): ColumnReader {
  return column.layout === 'null' ? { read: () => null } : cellLeafOf(type).reader(column);
}
