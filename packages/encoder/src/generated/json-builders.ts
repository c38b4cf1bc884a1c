import type { Codec } from '../custom/codec.js';
import type { BeanAccess, OptionShape, Shape } from '../shape.js';
import {
  beanOf,
  codecOf,
  builtStruct,
  typed,
  untyped,
  type AnyShape,
  type ShapeOf,
} from './built.js';

/** A part of a value that is stored as JSON. The compiler does not hold it to its type. */
export type JsonType = ShapeOf<'json'>;

function lazy(build: () => Shape): JsonType {
  let shape: Shape | undefined;
  return typed({ kind: 'lazy', resolve: () => (shape ??= build()) });
}

/** The builders for what JSON can hold and columns cannot. `shape` has the others. */
export const json = {
  unknown: typed<'json'>({ kind: 'unknown' }),

  anyOf: (...members: AnyShape[]): JsonType =>
    typed({ kind: 'anyOf', members: members.map(untyped) }),

  /** For a type that refers to itself. */
  lazy: (build: () => AnyShape): JsonType => lazy(() => untyped(build())),

  /** `rest` is the shape of the values under its index signature. */
  object: (fields: () => Readonly<Record<string, AnyShape>>, rest?: () => AnyShape): JsonType =>
    lazy(() => ({ ...builtStruct(fields()), rest: rest && untyped(rest()) })),

  /** `[A, B, ...Rest[]]`, or with `restAt`, `[A, ...Rest[], B]`. */
  openTuple: (items: readonly AnyShape[], rest: AnyShape, restAt = items.length): JsonType =>
    typed({ kind: 'tuple', items: items.map(untyped), rest: untyped(rest), restAt }),

  bean: <T, Fields>(name: string, of: JsonType, access: BeanAccess<T, Fields>): JsonType =>
    lazy(() => untyped(beanOf(name, of, access))),

  optionOf: (of: AnyShape, codec: () => object): JsonType =>
    typed({ kind: 'option', of: untyped(of), codec: codec as OptionShape['codec'] }),

  codec: <T, Stored>(name: string, of: AnyShape, codec: () => Codec<T, Stored>): JsonType =>
    codecOf(name, of, codec),
};
