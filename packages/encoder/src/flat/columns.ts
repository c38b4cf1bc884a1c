// The columns of a `@flat` union: its tag, then one for each name that some variant stores.
import { isAtomic } from '#schema';
import { cellShapeOf } from '../leaves/plain.js';
import { dataTypeOf } from '../shape-schema.js';
import { hasClassDefault, isNullable, mayBeMissing } from '../shape.js';
import type { Field, Shape, StructShape, UnionShape } from '../shape.js';
import { storedShape, unionStruct } from '../stored-shape.js';

/** One variant's field in a shared column. */
export interface Share {
  readonly variant: Field;
  readonly field: Field;
}

export function columnOf({ key, column = key }: Pick<Field, 'key' | 'column'>): string {
  return column;
}

export function fieldsOfVariant(variant: Field): readonly Field[] {
  return (storedShape(variant.shape) as StructShape).fields;
}

/** A field's shape where it has a value. */
export function heldShape({ shape }: Field): Shape {
  return shape.kind === 'nullable' || shape.kind === 'option' ? shape.of : shape;
}

/** The fields of each column but the tag's, in the order of the variants. */
export function sharesOf({ variants }: UnionShape): Map<string, Share[]> {
  const columns = new Map<string, Share[]>();
  for (const variant of variants) {
    for (const field of fieldsOfVariant(variant)) {
      const shares = columns.get(columnOf(field)) ?? [];
      shares.push({ variant, field });
      columns.set(columnOf(field), shares);
    }
  }
  return columns;
}

export function flattened(union: UnionShape): UnionShape {
  const [tag] = unionStruct(union).fields;
  const fields = [...sharesOf(union).values()].map((shares) => sharedField(shares, union));
  return { ...union, flat: { kind: 'struct', fields: [tag, ...fields] } };
}

function sharedField(shares: readonly Share[], union: UnionShape): Field {
  const fields = shares.map(({ field }) => field);
  // A variant with `@whenMissing null` on its tag is newer than some sources.
  const optional = shares.every(
    ({ variant, field }) => mayBeMissing(field) || mayBeMissing(variant),
  );
  const renamedFrom = [...new Set(fields.flatMap((field) => field.renamedFrom ?? []))];
  const hasVariantDefault = shares.some(
    ({ variant, field }) =>
      field.whenMissing !== undefined || hasClassDefault(variant.shape, field),
  );
  return {
    key: fields[0].key,
    column: columnOf(fields[0]),
    shape: sharedShape(fields, fields.length === union.variants.length, optional),
    optional,
    ...(renamedFrom.length > 0 && { renamedFrom }),
    ...(hasVariantDefault && { hasVariantDefault }),
  };
}

/** What the column is read as on its own, when a query selects it. */
function sharedShape(fields: readonly Field[], isInAll: boolean, isOptional: boolean): Shape {
  const of = widest(fields.map(heldShape));
  if (isInAll && fields.every(({ shape }) => shape.kind === 'option')) {
    return { ...fields[0].shape, of } as Shape;
  }
  const takesNull = fields.some(({ shape }) => isNullable(shape) && !isOnlyUndefined(shape));
  if (takesNull) return { kind: 'nullable', of, empty: 'null' };
  const isFull = isInAll && fields.every(({ optional, shape }) => !optional && !isNullable(shape));
  return isFull || isOptional ? of : { kind: 'nullable', of, empty: 'undefined' };
}

function isOnlyUndefined(shape: Shape): boolean {
  return shape.kind === 'nullable' && shape.empty === 'undefined';
}

/** Of shapes with one column type, one that takes the values of them all. */
function widest(all: readonly Shape[]): Shape {
  const shapes = all.filter(({ kind }) => kind !== 'never');
  const first = shapes.at(0) ?? all[0];
  const type = dataTypeOf(first);
  if (!isAtomic(type) || shapes.every((shape) => shape === first)) return first;
  const isNarrow = ['oneOf', 'template', 'templates'].includes(first.kind);
  const isAlike = shapes.every(({ kind }) => kind === first.kind);
  return isAlike && !isNarrow ? first : cellShapeOf(type);
}
