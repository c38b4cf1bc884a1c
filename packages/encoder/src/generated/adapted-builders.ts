// Builders that few types need. They are apart from `shape`, so that a bundler can leave them out.
import { TYPED_ARRAY_ITEMS, type TypedArrayName } from '../adapted/typed-arrays.js';
import { flattened } from '../flat/columns.js';
import type { Literal, OneOfShape, UnionShape } from '../shape.js';
import { typed, untyped, type Checked, type ShapeOf } from './built.js';
import type { Form } from './form.js';

/** The members of a union whose tag has a value. */
type WithTag<T, Tag extends string> = Exclude<T, Partial<Readonly<Record<Tag, undefined>>>>;

export const adapted = {
  buffer: (): ShapeOf<'Buffer'> =>
    typed({ kind: 'adapted', type: 'Buffer', of: { kind: 'binary' } }),

  typedArray: <const Name extends TypedArrayName>(type: Name): ShapeOf<Name> =>
    typed({ kind: 'adapted', type, of: { kind: 'array', of: TYPED_ARRAY_ITEMS[type] } }),

  /** The key of a `Record<number, V>`. */
  numberKey: <F>(of: ShapeOf<F>): ShapeOf<F> =>
    typed({ kind: 'adapted', type: 'numberKey', of: untyped(of) }),

  /** `[T, ...T[]]`. */
  nonEmpty: <F>(of: ShapeOf<F>, minLength: number): ShapeOf<F> =>
    typed({ kind: 'adapted', type: 'nonEmpty', of: untyped(of), minLength }),

  /** `[A, B?]`. */
  partialTuple: <F>(of: ShapeOf<F>, minLength: number): ShapeOf<F> =>
    typed({ kind: 'adapted', type: 'partialTuple', of: untyped(of), minLength }),

  /** An enum whose members may be combined with `|`. */
  flags: <F>(of: ShapeOf<F>): ShapeOf<F> =>
    typed({ ...(untyped(of) as OneOfShape), isFlags: true }),

  /** A union with the member `{ [tag]: undefined }`. `of` is the union of the others. */
  oneof: <T, Tag extends string>(
    unsetTag: Tag,
    of: Checked<Form<WithTag<T, Tag>>>,
  ): ShapeOf<Form<T>> => typed({ kind: 'option', of: untyped(of), unsetTag }),

  /** A variant's tag that its type lets be absent, as GraphQL's `__typename`. */
  optionalTag: <const Values extends readonly [Literal, ...Literal[]]>(
    ...[value]: Values
  ): ShapeOf<{ optional: Form<Values[number]> }> => typed({ kind: 'tag', value }),
};

/** A union with `@flat`. */
export function flat<F>(union: ShapeOf<F>): ShapeOf<F> {
  return typed(flattened(untyped(union) as UnionShape));
}
