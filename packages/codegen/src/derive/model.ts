import type { ts } from 'ts-morph';
import { isLeafShape, resolved } from '#encoder';
import type { BeanShape, CodecShape, Literal, OptionShape, Shape, StructShape } from '#encoder';

/** Something that a generated file can import. */
export interface Export {
  readonly module: string;
  /** The name that it is exported under, which may be `default`. */
  readonly name: string;
  /** For what is inside an exported namespace: the names that lead from that to it. */
  readonly path?: readonly string[];
  /** What to call it. */
  readonly local: string;
}

/** A type that gets an encoder. */
export interface Root {
  /** What the encoder is named after. */
  readonly name: string;
  readonly type: ts.Type;
  readonly shape: Shape;
  readonly declaration: ts.Node;
  /** The type itself, or else its bean or codec. */
  readonly tagged: Export;
  readonly isCustom: boolean;
}

/** A struct, with what the emitter must know beyond how it is stored. */
export interface DerivedStruct extends StructShape {
  readonly type: ts.Type;
  /** How an `@json` line would name it. */
  readonly entry: readonly string[];
  readonly transient: readonly string[];
  /** The type has a property that generated code does not set, so no literal of it has that type. */
  readonly isBranded: boolean;
  readonly tag?: VariantTag | undefined;
}

export interface VariantTag {
  readonly key: string;
  readonly value: Literal;
  /** Every value that the variant's type allows. Each is a variant of its own. */
  readonly values: readonly Literal[];
  readonly isEnum: boolean;
  readonly isOptional: boolean;
}

export interface DerivedOption extends OptionShape {
  readonly declared: Export;
  /** The property or the method that gives what it holds, by which generated code names that type. */
  readonly accessor: string | undefined;
}

export interface DerivedCodec extends CodecShape {
  readonly declared: Export;
}

export interface DerivedBean extends BeanShape {
  readonly of: DerivedStruct;
  /** The class, or else its `bean()`. */
  readonly declared: Export;
  readonly isCustom: boolean;
  /** The name of the class is also that of this type: it is not generic, nor an expression. */
  readonly isTypeName: boolean;
  readonly getters: ReadonlyMap<string, NamedMember>;
  readonly creation: Creation;
  readonly setters: readonly Setter[];
  /** The setters of the other fields. Absent if the class only stores and loads, and needs no check. */
  readonly repairs: readonly Setter[] | undefined;
  /** The optional fields that the class's own code gives a value. */
  readonly defaulted: readonly string[];
  /** Its members that look like fields, stored or not, unless they vary with the compiler. */
  readonly known: readonly string[] | undefined;
}

export interface NamedMember {
  readonly name: string;
  readonly isMethod: boolean;
}

export type Creation =
  | { readonly by: 'create' }
  /** A field for each parameter; `undefined` leaves one to its default. */
  | { readonly by: 'arguments'; readonly keys: readonly (string | undefined)[] }
  | {
      readonly by: 'object';
      readonly keys: readonly string[];
      readonly optional: ReadonlySet<string>;
    };

export interface Setter extends NamedMember {
  readonly key: string;
  /** The property is readonly or optional, so a plain assignment will not do. */
  readonly isForced: boolean;
  /** The instance is frozen, so it is replaced by a copy. */
  readonly isCopying: boolean;
  /** The empty values that the getter gives but the setter does not take. */
  readonly skips: readonly ('null' | 'undefined')[];
}

export const RUNTIME = 'rowsmith/runtime';

const unchanged = (value: unknown): unknown => value;

/** The generator runs no codec, and needs only the stored form to check a default. */
export const STORED_FORM_ONLY: CodecShape['codec'] = () => ({
  encode: unchanged,
  decode: unchanged,
});

/** Stands in for a type that was refused, so that the walk can go on to find other problems. */
export const REFUSED: Shape = { kind: 'never' };

/** Shapes whose form the compiler cannot work out from their type, so it is not held to it. */
export const UNPROVABLE = new WeakSet<Shape>();

/** Leaves of one of rowsmith's types that stand where the source has a plain number or string. */
export const AS_PLAIN = new WeakSet<Shape>();

/** The name of the type that a shape came from, where it has one, at its declaration. */
export const NAMES = new WeakMap<Shape, ts.Identifier>();

/** The shapes directly inside a shape. A value stored as JSON counts as having none. */
export function childShapes(shape: Shape): readonly Shape[] {
  return directParts(shape).map(resolved);
}

function directParts(shape: Shape): readonly Shape[] {
  if (isLeafShape(shape)) return [];
  switch (shape.kind) {
    case 'nullable':
    case 'option':
    case 'array':
    case 'set':
    case 'bean':
    case 'codec':
    case 'adapted':
      return [shape.of];
    case 'map':
    case 'record':
      return [shape.key, shape.value];
    case 'tuple':
      return shape.rest ? [...shape.items, shape.rest] : shape.items;
    case 'struct':
      return [...shape.fields.map((field) => field.shape), ...(shape.rest ? [shape.rest] : [])];
    case 'union':
      return shape.variants.map((variant) => variant.shape);
    case 'anyOf':
      return shape.members;
    case 'json':
    case 'lazy':
    case 'unknown':
      return [];
  }
}

/** Every shape from `root` on, once, going on only through those that `descends` allows. */
export function reachable(
  root: Shape,
  descends: (shape: Shape) => boolean = () => true,
): Set<Shape> {
  const found = new Set<Shape>([resolved(root)]);
  for (const shape of found)
    if (descends(shape)) childShapes(shape).forEach((part) => found.add(part));
  return found;
}
