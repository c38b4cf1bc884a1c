import type { PathSegment } from '#errors';
import { nullableField, type AtomicType, type DataType } from './types.js';

/** What a reader wants from a source: a data type, with the rules for finding each field. */
export type Target =
  | AtomTarget
  | { readonly kind: 'array'; readonly element: Target }
  | { readonly kind: 'map'; readonly key: Target; readonly value: Target }
  | StructTarget;

export type AtomTarget = AtomicType & {
  /**
   * What a text format should know beyond the type: that a time will be floored to its
   * millisecond, or that a string holds JSON, and whether that JSON may itself be a string.
   */
  readonly holds?: 'millis' | 'json' | 'jsonButNoString';
  /** For the text of a database's JSON column: its type there. To a file, it is a plain string. */
  readonly jsonType?: 'json' | 'jsonb';
};

export interface StructTarget {
  readonly kind: 'struct';
  /** Tuples take their columns in order, whatever the names. */
  readonly byPosition: boolean;
  readonly fields: readonly TargetField[];
  /** The type gives its fields no order, so they are sorted by name. */
  readonly isSorted?: boolean | undefined;
  /** For a union, whose first field is its tag: the position of each tag's field, if it has one. */
  readonly variants?: ReadonlyMap<string, number | undefined> | undefined;
}

export interface TargetField {
  /** What errors call the field. */
  readonly label: PathSegment;
  /** The column's name, then the names it had before. */
  readonly names: readonly string[];
  readonly mayBeMissing: boolean;
  readonly nullable: boolean;
  /** A null stands for a property that is not there. */
  readonly isOptional: boolean;
  readonly target: Target;
}

export function partsOf(target: Target): Target[] {
  if (target.kind === 'array') return [target.element];
  if (target.kind === 'map') return [target.key, target.value];
  return target.kind === 'struct' ? target.fields.map((field) => field.target) : [];
}

export function isAtomTarget(target: Target): target is AtomTarget {
  return target.kind !== 'array' && target.kind !== 'map' && target.kind !== 'struct';
}

export function holdsJson(target: Target): boolean {
  return isAtomTarget(target) && target.holds !== undefined && target.holds !== 'millis';
}

/** The type that fits a target as it stands. A format without types of its own delivers this. */
export function typeOfTarget(target: Target): DataType {
  if (isAtomTarget(target)) return target;
  if (target.kind === 'array')
    return { kind: 'array', elementType: typeOfTarget(target.element), containsNull: true };
  if (target.kind === 'map') {
    return {
      kind: 'map',
      keyType: typeOfTarget(target.key),
      valueType: typeOfTarget(target.value),
      valueContainsNull: true,
    };
  }
  const fields = target.fields.map(({ names, target }) =>
    nullableField(names[0], typeOfTarget(target)),
  );
  return { kind: 'struct', fields };
}
