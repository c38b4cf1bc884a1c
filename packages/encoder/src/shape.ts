import type { StructCode } from './struct-code.js';
import type { JsonValue } from './values.js';

/** A JavaScript type, described: what it is stored as, and what it is read back into. */
export type Shape =
  | LeafShape
  | NullableShape
  | { readonly kind: 'option' | 'array' | 'set'; readonly of: Shape }
  | MapShape
  | { readonly kind: 'tuple'; readonly items: readonly Shape[] }
  | StructShape;

export type LeafShape =
  | { readonly kind: SimpleLeafKind }
  | { readonly kind: 'decimal'; readonly precision: number; readonly scale: number }
  | { readonly kind: 'oneOf'; readonly members: readonly Literal[] }
  | TemplateShape;

export type SimpleLeafKind =
  | 'never'
  | 'boolean'
  | 'tinyInt'
  | 'smallInt'
  | 'int'
  | 'safeInt'
  | 'bigint'
  | 'float'
  | 'double'
  | 'string'
  | 'binary'
  | 'date'
  | 'isoInstant'
  | 'isoDate'
  | 'isoDateTime';

/** The members of one `oneOf` are all of the same JavaScript type. */
export type Literal = string | number | bigint | boolean;

/** A template literal type: `holes[i]` stands between `texts[i]` and `texts[i + 1]`. */
export interface TemplateShape {
  readonly kind: 'template';
  readonly texts: readonly string[];
  readonly holes: readonly ('string' | 'number' | 'bigint')[];
}

export interface NullableShape {
  readonly kind: 'nullable';
  readonly of: Shape;
  /** What stands for a null cell. `either` takes both, and reads back as `null`. */
  readonly empty: 'null' | 'undefined' | 'either';
}

export interface MapShape {
  readonly kind: 'map' | 'record';
  readonly key: Shape;
  readonly value: Shape;
}

export interface StructShape {
  readonly kind: 'struct';
  readonly fields: readonly Field[];
  /** Generated code for this struct. Without it, loops over `fields` do the same work. */
  readonly code?: Partial<StructCode>;
}

export interface Field extends FieldTags {
  /** The property's name. */
  readonly key: string;
  /** For `x?: T`, the shape of `T`. */
  readonly shape: Shape;
  readonly optional: boolean;
}

export interface FieldTags {
  /** The column's name, where it is not the property's. */
  readonly column?: string;
  readonly renamedFrom?: readonly string[];
  readonly whenMissing?: JsonValue;
}

/** Whether a cell of this shape can be null. */
export function isNullable(shape: Shape): boolean {
  return shape.kind === 'nullable' || shape.kind === 'option';
}

/** Caches a function of a shape. Shapes share their parts, so a plain walk would repeat itself. */
export function perShape<R extends object>(compute: (shape: Shape) => R): (shape: Shape) => R {
  const results = new WeakMap<Shape, R>();
  return (shape) => {
    let result = results.get(shape);
    if (result === undefined) results.set(shape, (result = compute(shape)));
    return result;
  };
}
