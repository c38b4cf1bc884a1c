import { mayBeMissing } from './shape.js';
import type { AdaptedShape, BeanShape, CodecShape, Field, JsonShape } from './shape.js';
import type { Literal, Shape, StructShape, UnionShape } from './shape.js';

/** A shape that says directly what its column is. */
export type StoredShape = Exclude<
  Shape,
  UnionShape | BeanShape | CodecShape | AdaptedShape | JsonShape
>;

/** What a shape is stored as, at its top level. */
export function storedShape(shape: Shape): StoredShape {
  switch (shape.kind) {
    case 'bean':
    case 'codec':
    case 'adapted':
      return storedShape(shape.of);
    case 'union':
      return shape.flat ?? unionStruct(shape);
    case 'json':
    case 'unknown':
    case 'anyOf':
    case 'lazy':
      return { kind: 'string' };
    default:
      return shape;
  }
}

export interface Variant {
  readonly tag: Literal;
  readonly shape: Shape;
  /** A variant that has only its tag has no column, since Parquet cannot hold an empty struct. */
  readonly column: Field | undefined;
  /** Whether its tag alone makes a value. */
  readonly mayBeEmpty: boolean;
}

export function variantsOf(union: UnionShape): Variant[] {
  return union.variants.map((variant) => {
    const { fields, tag } = storedShape(variant.shape) as StructShape;
    if (!tag) throw new Error(`rowsmith bug: the variant ${variant.key} has no tag`);
    const mayBeEmpty = fields.every(mayBeMissing);
    const column: Field = {
      ...variant,
      shape: { kind: 'nullable', of: variant.shape, empty: 'null' },
      ...(mayBeEmpty && { whenMissing: null }),
    };
    const hasColumn = fields.length > 0;
    return {
      tag: tag.value,
      shape: variant.shape,
      column: hasColumn ? column : undefined,
      mayBeEmpty,
    };
  });
}

/** The tag, then a nullable struct for each variant. */
export function unionStruct(union: UnionShape): StructShape {
  const variants = variantsOf(union);
  const shape: Shape = { kind: 'oneOf', members: variants.map(({ tag }) => tag) };
  const columns = variants.flatMap(({ column }) => column ?? []);
  return { kind: 'struct', fields: [{ ...union.tag, shape, optional: false }, ...columns] };
}
