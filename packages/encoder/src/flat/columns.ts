import { groupBy } from '#schema';

// The columns of a `@flat` union: its tag, then one for each name that some variant stores.

import { kindOfLiteral } from '../leaves/literals.js';

import { hasClassDefault, isLeafShape, isNullable, mayBeMissing } from '../shape.js';
import type { Field, MapShape, Shape, StructShape, TupleShape, UnionShape } from '../shape.js';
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
  const shares = variants.flatMap((variant) =>
    fieldsOfVariant(variant).map((field) => ({ variant, field })),
  );
  return groupBy(shares, ({ field }) => columnOf(field));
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
  const held = fields.map(heldShape);
  const common = commonShape(held);
  const options = fields.flatMap(({ shape }) =>
    shape.kind === 'option' ? { ...shape, of: held[0] } : [],
  );
  const isMixed =
    !common ||
    ![0, fields.length].includes(options.length) ||
    !options.every((one) => areAlike(one, options[0]));
  const of = common ?? held.find(({ kind }) => kind !== 'never') ?? held[0];
  return {
    key: fields[0].key,
    column: columnOf(fields[0]),
    shape: sharedShape(of, fields, fields.length === union.variants.length, optional),
    optional,
    ...(renamedFrom.length > 0 && { renamedFrom }),
    ...(hasVariantDefault && { hasVariantDefault }),
    ...(isMixed && { isMixed }),
  };
}

/** What the column is read as on its own, when a query selects it. */
function sharedShape(
  of: Shape,
  fields: readonly Field[],
  isInAll: boolean,
  isOptional: boolean,
): Shape {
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

/** Of shapes with one column type, one that reads the values of them all as their own would. */
function commonShape(all: readonly Shape[]): Shape | undefined {
  const shapes = all.filter(({ kind }) => kind !== 'never');
  const first = shapes.at(0) ?? all[0];
  if (shapes.every((shape) => areAlike(shape, first))) return first;
  return shapes.every((shape) => areAlike(widened(shape), widened(first)))
    ? widened(first)
    : undefined;
}

/** A leaf without the limits of a literal or a template type. */
function widened(shape: Shape): Shape {
  if (shape.kind === 'oneOf') return { kind: shape.of ?? kindOfLiteral(shape.members[0]) };
  return shape.kind === 'template' || shape.kind === 'templates' ? { kind: 'string' } : shape;
}

/** Whether two shapes with one column type surely give the same values. */
function areAlike(a: Shape, b: Shape): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind) return false;
  if (isLeafShape(a) || a.kind === 'unknown') return factsOf(a) === factsOf(b);
  switch (a.kind) {
    case 'struct': {
      const { fields, constants } = b as StructShape;
      const isAlike = ({ shape, optional }: Field, at: number): boolean =>
        optional === fields.at(at)?.optional && areAlike(shape, fields[at].shape);
      return !a.constants && !constants && a.fields.every(isAlike);
    }
    case 'tuple':
      return a.items.every((item, at) =>
        areAlike(item, (b as TupleShape).items.at(at) ?? { kind: 'never' }),
      );
    case 'map':
    case 'record':
      return areAlike(a.key, (b as MapShape).key) && areAlike(a.value, (b as MapShape).value);
    case 'bean':
    case 'union':
    case 'anyOf':
    case 'lazy':
      return false;
    case 'nullable':
    case 'option':
    case 'array':
    case 'set':
    case 'adapted':
    case 'codec':
    case 'json':
      return factsOf(a) === factsOf(b) && areAlike(a.of, (b as { of: Shape }).of);
  }
}

/** What a leaf or a wrapper says of itself. */
function factsOf(shape: Shape): string {
  return JSON.stringify(shape, (key, value: unknown) => {
    if (key === 'of' && typeof value === 'object') return undefined;
    return typeof value === 'bigint' || typeof value === 'function' ? String(value) : value;
  });
}
