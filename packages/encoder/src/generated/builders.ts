import { createEncoder } from '../create-encoder.js';
import type { Encoder } from '../encoder.js';
import type { Field, FieldTags, Literal, Shape, SimpleLeafKind, TemplateShape } from '../shape.js';
import type { StructCode } from '../struct-code.js';
import type { CodeFor } from './code.js';
import type { Form, StructForm } from './form.js';

/** A shape, known to the compiler by the form that it encodes. */
export interface ShapeOf<in out F> {
  /** Exists in the type only. If this does not match, run `npx rowsmith generate`. */
  readonly '~run rowsmith generate': (form: F) => F;
}

interface AnyShape {
  readonly '~run rowsmith generate': unknown;
}

/** Without `strictNullChecks` the compiler sees other types than the generator did. */
type Checked<F> = undefined extends string ? AnyShape : ShapeOf<F>;

type FieldsOf<T> = {
  readonly [K in Exclude<keyof T, symbol>]: Pick<T, K> extends Required<Pick<T, K>>
    ? Checked<Form<T[K]>>
    : Checked<{ optional: Form<Exclude<T[K], undefined>> }> | ShapeOf<'transient'>;
};

interface StructDefinition<T> {
  readonly fields: FieldsOf<T>;
  /** The order of the columns, where an object cannot keep it: it moves keys like `2` first. */
  readonly order?: readonly string[];
  readonly code: CodeFor<T>;
}

/** What the builders really return. Only a struct's fields may be of the last two kinds. */
type Built = Shape | (Omit<Field, 'key'> & { kind: 'field' }) | { kind: 'transient' };

function typed<F>(built: Built): ShapeOf<F> {
  return built as unknown as ShapeOf<F>;
}

function untyped(shape: AnyShape): Shape {
  return shape as unknown as Shape;
}

function leaf<F>(kind: SimpleLeafKind): ShapeOf<F> {
  return typed({ kind });
}

function fieldsOf(definitions: object, order = Object.keys(definitions)): Field[] {
  return order.flatMap((key): Field[] => {
    const built = (definitions as Record<string, Built>)[key];
    if (built.kind === 'transient') return [];
    return [built.kind === 'field' ? { ...built, key } : { key, shape: built, optional: false }];
  });
}

/** The builders that a generated file describes its types with. */
export const shape = {
  never: leaf<never>('never'),
  boolean: leaf<boolean>('boolean'),
  tinyInt: leaf<'tinyInt'>('tinyInt'),
  smallInt: leaf<'smallInt'>('smallInt'),
  int: leaf<'int'>('int'),
  safeInt: leaf<'safeInt'>('safeInt'),
  bigint: leaf<'bigint'>('bigint'),
  float: leaf<'float'>('float'),
  double: leaf<'number'>('double'),
  string: leaf<'string'>('string'),
  binary: leaf<'Uint8Array'>('binary'),
  date: leaf<'Date'>('date'),
  isoInstant: leaf<'isoInstant'>('isoInstant'),
  isoDate: leaf<'isoDate'>('isoDate'),
  isoDateTime: leaf<'isoDateTime'>('isoDateTime'),

  decimal: <const Digits extends readonly [number, number]>(
    ...[precision, scale]: Digits
  ): ShapeOf<`decimal(${Digits[0]},${Digits[1]})`> => typed({ kind: 'decimal', precision, scale }),

  oneOf: <const Members extends readonly Literal[]>(
    members: Members,
  ): ShapeOf<Form<Members[number]>> => typed({ kind: 'oneOf', members }),

  template: (texts: TemplateShape['texts'], holes: TemplateShape['holes']): ShapeOf<'string'> =>
    typed({ kind: 'template', texts, holes }),

  nullable: <F>(of: ShapeOf<F>): ShapeOf<F | null> =>
    typed({ kind: 'nullable', of: untyped(of), empty: 'null' }),

  orUndefined: <F>(of: ShapeOf<F>): ShapeOf<F | undefined> =>
    typed({ kind: 'nullable', of: untyped(of), empty: 'undefined' }),

  nullish: <F>(of: ShapeOf<F>): ShapeOf<F | null | undefined> =>
    typed({ kind: 'nullable', of: untyped(of), empty: 'either' }),

  option: <F>(of: ShapeOf<F>): ShapeOf<{ option: F }> => typed({ kind: 'option', of: untyped(of) }),

  array: <F>(of: ShapeOf<F>): ShapeOf<{ array: F }> => typed({ kind: 'array', of: untyped(of) }),

  set: <F>(of: ShapeOf<F>): ShapeOf<{ set: F }> => typed({ kind: 'set', of: untyped(of) }),

  map: <K, V>(key: ShapeOf<K>, value: ShapeOf<V>): ShapeOf<{ map: [K, V] }> =>
    typed({ kind: 'map', key: untyped(key), value: untyped(value) }),

  record: <K, V>(key: ShapeOf<K>, value: ShapeOf<V>): ShapeOf<{ record: [K, V] }> =>
    typed({ kind: 'record', key: untyped(key), value: untyped(value) }),

  tuple: <Items extends readonly AnyShape[]>(
    ...items: Items
  ): ShapeOf<{
    tuple: {
      [At in Extract<keyof Items, `${number}`>]: Items[At] extends ShapeOf<infer F> ? F : never;
    };
  }> => typed({ kind: 'tuple', items: items.map(untyped) }),

  struct: <T>({ fields, order, code }: StructDefinition<T>): ShapeOf<StructForm<T>> =>
    typed({
      kind: 'struct',
      fields: fieldsOf(fields, order && [...order]),
      code: code as unknown as Partial<StructCode>,
    }),

  /** A field with tags. */
  field: <F>(of: ShapeOf<F>, tags: FieldTags): ShapeOf<F> =>
    typed({ kind: 'field', shape: untyped(of), optional: false, ...tags }),

  /** `x?: T`, with or without tags. */
  optional: <F>(of: ShapeOf<F>, tags?: FieldTags): ShapeOf<{ optional: F }> =>
    typed({ kind: 'field', shape: untyped(of), optional: true, ...tags }),

  /** A field that is not stored. */
  transient: typed<'transient'>({ kind: 'transient' }),
};

/** `name` is what errors call the type. */
export function defineEncoder<T>(name: string, root: Checked<Form<T>>): Encoder<T> {
  return createEncoder(name, untyped(root));
}
