import type { Shape } from '../shape.js';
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

/** The leaves that every encoder has, since any of them may be cast from. */
export const PLAIN_LEAVES = {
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

export type PlainLeafKind = keyof typeof PLAIN_LEAVES | 'decimal';

export function plainLeafOf(shape: Shape): Leaf | undefined {
  if (shape.kind === 'decimal') return decimalLeaf(shape.precision, shape.scale);
  return (PLAIN_LEAVES as Partial<Record<string, Leaf>>)[shape.kind];
}
