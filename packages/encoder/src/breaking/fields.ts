// The findings that columns and JSON have in common.
import type { Path } from '#errors';
import { closestName } from '#schema';
import { UNSIGNED_MAX } from '../adapted/typed-arrays.js';
import { resolved, type AdaptedShape, type Field, type Shape, type StructShape } from '../shape.js';
import { finding, shapeOfField, typeText } from './findings.js';
import type { BreakingChange, Mend, Pair } from './findings.js';

/** A shape without what only wraps its stored form. */
export interface Peeled {
  readonly shape: Exclude<
    Shape,
    { kind: 'lazy' | 'nullable' | 'option' | 'bean' | 'codec' | 'adapted' }
  >;
  readonly takesNull: boolean;
  readonly codecs: readonly string[];
  readonly adapter?: AdaptedShape;
}

export function peeled(declared: Shape): Peeled {
  const shape = resolved(declared);
  if (shape.kind === 'nullable' || shape.kind === 'option')
    return { ...peeled(shape.of), takesNull: true };
  if (shape.kind === 'bean') return peeled(shape.of);
  if (shape.kind === 'adapted') return { ...peeled(shape.of), adapter: shape };
  if (shape.kind !== 'codec') return { shape, takesNull: false, codecs: [] };
  const inner = peeled(shape.of);
  return { ...inner, codecs: [shape.name, ...inner.codecs] };
}

/** What is wrong between the wrappers of two shapes. */
export function wrapperChanges(pair: Pair, older: Peeled, newer: Peeled): BreakingChange[] {
  const inner = newer.shape.kind === 'json' ? peeled(newer.shape.of) : newer;
  const takesNull = newer.takesNull || inner.takesNull || inner.shape.kind === 'unknown';
  const added = newer.codecs.filter((name) => !older.codecs.includes(name));
  return [
    ...(older.takesNull && !takesNull
      ? [finding('null_value', pair, 'a null cannot be read')]
      : []),
    ...(older.shape.kind === 'never' ? [] : added).map((name) =>
      finding('invalid_value', pair, `the codec of ${name} may refuse what it did not write`),
    ),
    ...adapterChanges(pair, older, newer),
  ];
}

/** Some built-in types take fewer values than their columns hold. */
function adapterChanges(
  pair: Pair,
  { shape, adapter: old }: Peeled,
  { adapter }: Peeled,
): BreakingChange[] {
  if (!adapter || shape.kind === 'never') return [];
  if (adapter.type === 'nonEmpty') {
    const isLongEnough = old?.type === 'nonEmpty' && old.minLength >= adapter.minLength;
    return isLongEnough ? [] : [finding('invalid_value', pair, 'a shorter array cannot be read')];
  }
  if (adapter.type === 'numberKey') {
    const mayBeMinusZero = !old && (shape.kind === 'double' || shape.kind === 'float');
    return mayBeMinusZero ? [finding('inexact', pair, 'the key -0 cannot be read')] : [];
  }
  const max = UNSIGNED_MAX[adapter.type];
  if (max === undefined || (UNSIGNED_MAX[old?.type ?? ''] ?? Infinity) <= max) return [];
  return [finding('out_of_range', pair, `an item outside 0 to ${max} cannot be read`)];
}

export function repeats(pair: Pair): BreakingChange {
  return finding('duplicate', pair, 'a value with repeats cannot be read');
}

export const WHEN_MISSING: Mend = {
  tag: '@whenMissing',
  advice: 'give it a default with @whenMissing, or make it optional',
};

/** The fields of one struct that found no partner in the other. */
export interface Unpaired {
  readonly removed: readonly Field[];
  readonly added: readonly Field[];
  /** What the field is stored under. */
  readonly nameOf: (field: Field) => string;
  readonly mayBeAbsent: (field: Field) => boolean;
}

export function unpairedChanges(
  { removed, added, nameOf, mayBeAbsent }: Unpaired,
  { constants }: Pick<StructShape, 'constants'>,
  path: Path,
): BreakingChange[] {
  const dropped = removed.filter(({ key, shape, optional }) => {
    const isConstant = !optional && shape.kind === 'oneOf' && shape.members.length === 1;
    return !isConstant || constants?.get(key) !== shape.members[0];
  });

  const mends = new Map<Field, Mend>();
  for (const old of dropped) {
    const heir = heirOf(
      old,
      added.filter((field) => !mends.has(field)),
    );
    if (!heir) continue;
    const name = nameOf(old);
    const tag = `@renamedFrom ${/^\w+$/.test(name) ? name : JSON.stringify(name)}`;
    const mend = { tag, advice: `if ${old.key} became ${heir.key}, tag that ${tag}` };
    mends.set(old, mend).set(heir, mend);
  }
  return [
    ...dropped.map((field) => {
      const place = { path: [...path, field.key], older: shapeOfField(field) };
      return finding('unused_column', place, 'its data would be dropped', mends.get(field));
    }),
    ...added
      .filter((field) => !mayBeAbsent(field))
      .map((field) => {
        const place = { path: [...path, field.key], newer: field.shape };
        return finding(
          'missing_column',
          place,
          'old data lacks it',
          mends.get(field) ?? WHEN_MISSING,
        );
      }),
  ];
}

/** The new field that an old one has most likely become. */
function heirOf(old: Field, added: readonly Field[]): Field | undefined {
  const textOf = ({ shape }: Field): string => typeText(peeled(shape).shape);
  const alike = added.filter((field) => textOf(field) === textOf(old));
  const name = closestName(
    old.key,
    (alike.length > 0 ? alike : added).map(({ key }) => key),
  );
  return added.find(({ key }) => key === name) ?? (alike.length === 1 ? alike[0] : undefined);
}
