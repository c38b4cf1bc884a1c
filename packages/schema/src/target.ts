import type { PathSegment } from '#errors';
import type { AtomicType } from './types.js';

/** What a reader wants from a source: a data type, with the rules for finding each field. */
export type Target =
  | AtomicType
  | { readonly kind: 'array'; readonly element: Target }
  | { readonly kind: 'map'; readonly key: Target; readonly value: Target }
  | StructTarget;

export interface StructTarget {
  readonly kind: 'struct';
  /** Tuples take their columns in order, whatever the names. */
  readonly byPosition: boolean;
  readonly fields: readonly TargetField[];
}

export interface TargetField {
  /** What errors call the field. */
  readonly label: PathSegment;
  /** The column's name, then the names it had before. */
  readonly names: readonly string[];
  readonly mayBeMissing: boolean;
  readonly target: Target;
}

export function partsOf(target: Target): Target[] {
  if (target.kind === 'array') return [target.element];
  if (target.kind === 'map') return [target.key, target.value];
  return target.kind === 'struct' ? target.fields.map((field) => field.target) : [];
}
