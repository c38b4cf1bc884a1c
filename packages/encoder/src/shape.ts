import type { TypedArrayName } from './adapted/typed-arrays.js';
import type { Codec } from './custom/codec.js';
import type { OptionCodec } from './custom/option-codec.js';
import type { StructCode } from './struct-code.js';
import type { JsonValue } from './values.js';

/** A JavaScript type, described: what it is stored as, and what it is read back into. */
export type Shape =
  | LeafShape
  | NullableShape
  | OptionShape
  | { readonly kind: 'array' | 'set'; readonly of: Shape }
  | MapShape
  | TupleShape
  | StructShape
  | UnionShape
  | BeanShape
  | CodecShape
  | AdaptedShape
  | JsonShape;

export type LeafShape =
  /** `jsonType` marks a string as the text of a database's column of that type. */
  | { readonly kind: SimpleLeafKind; readonly jsonType?: 'json' | 'jsonb' }
  /** A column in which inference found no value, so that a Dataset takes it for any type. */
  | { readonly kind: 'string'; readonly jsonType?: never; readonly hasNoValues: true }
  | { readonly kind: 'decimal'; readonly precision: number; readonly scale: number }
  | OneOfShape
  | TemplateShape
  | { readonly kind: 'templates'; readonly templates: readonly TemplateShape[] };

const SIMPLE_LEAF_KINDS = [
  'never',
  'boolean',
  'tinyInt',
  'smallInt',
  'int',
  'safeInt',
  'bigint',
  'numberOrBigint',
  'float',
  'double',
  'string',
  'binary',
  'date',
  'isoInstant',
  'isoDate',
  'isoDateTime',
] as const;

export type SimpleLeafKind = (typeof SIMPLE_LEAF_KINDS)[number];

export interface OneOfShape {
  readonly kind: 'oneOf';
  readonly members: readonly Literal[];
  /** For `Level & Int`: what the members are stored as. */
  readonly of?: SimpleLeafKind;
  /** The members are bits, and any of them may be combined. */
  readonly isFlags?: true;
}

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

export interface OptionShape {
  readonly kind: 'option';
  readonly of: Shape;
  /** For another library's Option. Called late, as a `CodecShape`'s is. */
  readonly codec?: (() => OptionCodec<unknown>) | undefined;
  /** For protobuf's `oneof`, which is a member of the union `of`, or else has no value for this tag. */
  readonly unsetTag?: string;
}

export interface MapShape {
  readonly kind: 'map' | 'record';
  readonly key: Shape;
  readonly value: Shape;
}

export interface TupleShape {
  readonly kind: 'tuple';
  readonly items: readonly Shape[];
  /** In JSON only: the shape of any further items. */
  readonly rest?: Shape | undefined;
  /** How many of `items` come before those, if not all. */
  readonly restAt?: number;
}

export interface StructShape {
  readonly kind: 'struct';
  readonly fields: readonly Field[];
  /** The type declares no order for its fields, so they are sorted by name. */
  readonly isSorted?: boolean | undefined;
  /** The properties that are not stored. */
  readonly transient?: readonly string[];
  /** Those of them that can have only one value, and are given it when they are read. */
  readonly constants?: ReadonlyMap<string, Literal> | undefined;
  /** In a union's variant: the property that tells which it is. The union stores that. */
  readonly tag?: { readonly key: string; readonly value: Literal } | undefined;
  /** In JSON only: the shape of any other properties. */
  readonly rest?: Shape | undefined;
  /** Generated code for this struct. Without it, loops over `fields` do the same work. */
  readonly code?: Partial<StructCode>;
}

/** A discriminated union. */
export interface UnionShape {
  readonly kind: 'union';
  readonly tag: FieldTags & { readonly key: string };
  /** Each is keyed by its column's name, and is a struct with a `tag`, or a bean of one. */
  readonly variants: readonly Field[];
  /** For `@flat`: the columns, which the variants share. */
  readonly flat?: StructShape | undefined;
}

/** A class, stored as the struct of its fields. */
export interface BeanShape {
  readonly kind: 'bean';
  readonly name: string;
  readonly of: StructShape;
  readonly access: BeanAccess;
}

export interface BeanAccess<T = unknown, Fields = unknown> {
  readonly isInstance: (value: unknown) => boolean;
  readonly fieldsOf: (bean: T) => Fields;
  readonly create: (fields: Fields) => T;
  /** For each field that `create` leaves out. They are apart so that a failure has a path. */
  readonly set?: { readonly [K in keyof Fields]?: (bean: T, fields: Fields) => unknown };
  /**
   * Present where the class's code may change a value, so that each instance is checked. These
   * set the fields that `create` is given, should it not keep them.
   */
  readonly repair?: BeanAccess<T, Fields>['set'];
  /** The optional fields that the class gives a default. For these, null and missing differ. */
  readonly defaulted?: readonly (keyof Fields)[];
}

export interface CodecShape {
  readonly kind: 'codec';
  readonly name: string;
  readonly of: Shape;
  /** Called late, because the codec's module may be the one that imports the generated file. */
  readonly codec: () => Codec<unknown, unknown>;
}

/** A built-in type that is stored as a plainer one. Unlike a codec, it needs none of the user's code. */
export type AdaptedShape = { readonly kind: 'adapted'; readonly of: Shape } & (
  | { readonly type: 'Buffer' | 'numberKey' | TypedArrayName }
  /** `[T, ...T[]]`, which is an array, and `[A, B?]`, which is a tuple. */
  | { readonly type: 'nonEmpty' | 'partialTuple'; readonly minLength: number }
);

/** What is stored as JSON text. All but the first are parts of such a value. */
export type JsonShape =
  | { readonly kind: 'json'; readonly of: Shape }
  | { readonly kind: 'unknown' }
  | { readonly kind: 'anyOf'; readonly members: readonly Shape[] }
  | { readonly kind: 'lazy'; readonly resolve: () => Shape };

export interface Field extends FieldTags {
  /** The property's name. */
  readonly key: string;
  /** For `x?: T`, the shape of `T`. */
  readonly shape: Shape;
  readonly optional: boolean;
  /** What is read as `MISSING` when it is not there, to tell it from a null. */
  readonly marksMissing?: 'column' | 'columnOrKey' | undefined;
  /** In a flat union's columns: what a missing one holds depends on the row's variant. */
  readonly hasVariantDefault?: true;
  /** There too: the variants make different things of it, so `shape` gives only its column. */
  readonly isMixed?: true;
}

export const MISSING = Symbol('missing');

export interface FieldTags {
  /** The column's name, where it is not the property's. */
  readonly column?: string;
  readonly renamedFrom?: readonly string[];
  readonly whenMissing?: JsonValue;
}

/** Whether it is a leaf without parameters. */
export function isSimpleLeaf(shape: Shape): shape is Extract<Shape, { kind: SimpleLeafKind }> {
  return (SIMPLE_LEAF_KINDS as readonly string[]).includes(shape.kind);
}

const OTHER_LEAF_KINDS: Record<Exclude<LeafShape['kind'], SimpleLeafKind>, true> = {
  decimal: true,
  oneOf: true,
  template: true,
  templates: true,
};

export function isLeafShape(shape: Shape): shape is LeafShape {
  return isSimpleLeaf(shape) || shape.kind in OTHER_LEAF_KINDS;
}

/** Whether a cell of this shape can be null. */
export function isNullable(shape: Shape): boolean {
  return shape.kind === 'nullable' || shape.kind === 'option';
}

/** Whether a source may lack this field's column. */
export function mayBeMissing(field: Field): boolean {
  return field.optional || field.whenMissing !== undefined;
}

/** Whether only running its class, or knowing its variant, can tell what a missing field holds. */
export function hasClassDefault(owner: Shape, field: Field): boolean {
  if (field.hasVariantDefault) return true;
  if (owner.kind === 'codec') return hasClassDefault(owner.of, field);
  const keys: readonly string[] = (owner.kind === 'bean' && owner.access.defaulted) || [];
  return field.whenMissing === undefined && keys.includes(field.key);
}

export function mayAllBeEmpty(fields: readonly Field[]): boolean {
  return fields.every((field) => mayBeMissing(field) || isNullable(field.shape));
}

/** The shape behind a `lazy` one. */
export function resolved(shape: Shape): Exclude<Shape, { kind: 'lazy' }> {
  return shape.kind === 'lazy' ? resolved(shape.resolve()) : shape;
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
