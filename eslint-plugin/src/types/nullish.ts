import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { isUntyped, membersOf } from './shapes.js';

/** A set of the two empty values, as bits. */
export type Nullish = number;

export const NEITHER: Nullish = 0;
export const NULL: Nullish = 1;
export const UNDEFINED: Nullish = 2;
export const BOTH: Nullish = NULL | UNDEFINED;

export function unionOf<Item>(items: readonly Item[], of: (item: Item) => Nullish): Nullish {
  return items.reduce((sum, item) => sum | of(item), NEITHER);
}

/** Those of the empty values for which `holds` is true, asked of each by itself. */
export function eachOf(nullish: Nullish, holds: (empty: Nullish) => unknown): Nullish {
  return unionOf([NULL, UNDEFINED], (empty) => (nullish & empty && holds(empty) ? empty : NEITHER));
}

export function commonTo<Item>(items: readonly Item[], of: (item: Item) => Nullish): Nullish {
  return items.reduce((common, item) => common & of(item), BOTH);
}

/** The empty values that the type spells out, as `string | null` does and `any` does not. */
export function spelledBy(type: ts.Type): Nullish {
  if (type.isUnion()) return unionOf(type.types, spelledBy);
  if (type.flags & ts.TypeFlags.Null) return NULL;
  return type.flags & (ts.TypeFlags.Undefined | ts.TypeFlags.Void) ? UNDEFINED : NEITHER;
}

/** Whether the type has no other values: `null`, `undefined`, or their union. */
export function isAlwaysEmpty(type: ts.Type): boolean {
  return membersOf(type).every(spelledBy);
}

/**
 * The empty values that the type admits. `generic` is what to assume of a type parameter, beyond
 * its constraint: by default nothing, since the caller that fills it in is the one to blame.
 */
export function admittedBy(analysis: Analysis, type: ts.Type, generic = NEITHER): Nullish {
  const admitted = (member: ts.Type): Nullish => admittedBy(analysis, member, generic);
  if (isUntyped(type)) return isUnresolved(type) ? NEITHER : BOTH;
  if (type.isUnion()) return unionOf(type.types, admitted);
  if (type.isIntersection()) return commonTo(type.types, admitted);
  if (!(type.flags & ts.TypeFlags.Instantiable)) return spelledBy(type);
  const constraint = analysis.checker.getBaseConstraintOfType(type);
  return generic | (constraint ? spelledBy(constraint) : NEITHER);
}

/** The `any` that stands in for a compile error, which the compiler reports already. */
export function isUnresolved(type: ts.Type): boolean {
  const { intrinsicName } = type as { intrinsicName?: string };
  return intrinsicName === 'error' || intrinsicName === 'unresolved';
}

export function describeNullish(nullish: Nullish): string {
  if (nullish === BOTH) return 'null or undefined';
  return nullish === NULL ? 'null' : 'undefined';
}
