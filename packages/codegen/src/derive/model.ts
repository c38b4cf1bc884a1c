import type { Shape, StructShape } from '#encoder';

/** A type that gets an encoder. */
export interface Root {
  /** What the encoder is named after. */
  readonly name: string;
  /** The name that its file exports it under: `name`, or `default`. */
  readonly exportName: string;
  readonly shape: Shape;
}

/** A struct, with what the emitter must know beyond how it is stored. */
export interface DerivedStruct extends StructShape {
  /** The name of its type, if that has one. */
  readonly name: string | undefined;
  /** The properties that are not stored. */
  readonly transient: readonly string[];
  /** The type has a property that exists in the type only, so no object literal has that type. */
  readonly isBranded: boolean;
}

/** Shapes whose form the compiler cannot work out from their type, so it is not held to it. */
export const UNPROVABLE = new WeakSet<Shape>();

/** The shapes directly inside a shape. */
export function partsOf(shape: Shape): readonly Shape[] {
  switch (shape.kind) {
    case 'nullable':
    case 'option':
    case 'array':
    case 'set':
      return [shape.of];
    case 'map':
    case 'record':
      return [shape.key, shape.value];
    case 'tuple':
      return shape.items;
    case 'struct':
      return shape.fields.map((field) => field.shape);
    default:
      return [];
  }
}
