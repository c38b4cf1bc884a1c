import type { Codec } from '../custom/codec.js';
import { resolved } from '../shape.js';
import type { BeanAccess, CodecShape, Field, Literal, Shape, StructShape } from '../shape.js';

/** A shape, known to the compiler by the form that it encodes. */
export interface ShapeOf<in out F> {
  /** Exists in the type only. If this does not match, run `npx rowsmith generate`. */
  readonly '~run rowsmith generate': (form: F) => F;
}

export interface AnyShape {
  readonly '~run rowsmith generate': unknown;
}

/** Without `strictNullChecks` the compiler sees other types than the generator did. */
export type Checked<F> = undefined extends string ? AnyShape : ShapeOf<F>;

/** What the builders really return. Only a struct's fields may be of the last three kinds. */
type Built =
  | Shape
  | (Omit<Field, 'key'> & { kind: 'field' })
  | { kind: 'transient'; value?: Literal }
  | { kind: 'tag'; value: Literal };

export function typed<F>(built: Built): ShapeOf<F> {
  return built as unknown as ShapeOf<F>;
}

export function untyped(shape: AnyShape): Shape {
  return shape as unknown as Shape;
}

export function builtStruct(
  definitions: object,
  order: readonly string[] = Object.keys(definitions),
): StructShape {
  const fields: Field[] = [];
  const transient: string[] = [];
  const constants = new Map<string, Literal>();
  let tag: StructShape['tag'];
  for (const key of new Set([...order, ...Object.keys(definitions)])) {
    const built = (definitions as Record<string, Built>)[key];
    if (built.kind === 'transient' && built.value !== undefined) constants.set(key, built.value);
    if (built.kind === 'transient') transient.push(key);
    else if (built.kind === 'tag') tag = { key, value: built.value };
    else if (built.kind === 'field') fields.push({ ...built, key });
    else fields.push({ key, shape: built, optional: false });
  }
  return { kind: 'struct', fields, transient, tag, ...(constants.size > 0 && { constants }) };
}

export function beanOf<T, Fields, F>(
  name: string,
  of: AnyShape,
  access: BeanAccess<T, Fields>,
): ShapeOf<F> {
  const struct = resolved(untyped(of)) as StructShape;
  return typed({ kind: 'bean', name, of: struct, access: access as BeanAccess });
}

export function codecOf<T, Stored, F>(
  name: string,
  of: AnyShape,
  codec: () => Codec<T, Stored>,
): ShapeOf<F> {
  return typed({ kind: 'codec', name, of: untyped(of), codec: codec as CodecShape['codec'] });
}
