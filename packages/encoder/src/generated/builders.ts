import type { Kit } from '../compose.js';
import { encoderWith } from '../create-encoder.js';
import type { Codec } from '../custom/codec.js';
import type { Encoder, Uninferred } from '../encoder.js';
import type {
  BeanAccess,
  FieldTags,
  Literal,
  OptionShape,
  SimpleLeafKind,
  TemplateShape,
} from '../shape.js';
import type { StructCode } from '../struct-code.js';
import { beanOf, codecOf, builtStruct, typed, untyped } from './built.js';
import type { AnyShape, Checked, ShapeOf } from './built.js';
import type { CodeFor } from './code.js';
import type { Form, StructForm } from './form.js';

type FieldsOf<T> = {
  readonly [K in Exclude<keyof T, symbol>]: Pick<T, K> extends Required<Pick<T, K>>
    ? Checked<Form<T[K]>>
    : Checked<{ optional: Form<Exclude<T[K], undefined>> }> | ShapeOf<'transient'>;
};

interface StructDefinition<T> {
  readonly fields: FieldsOf<T>;
  /** The order of the columns, where an object cannot keep it: it moves keys like `2` first. */
  readonly order?: readonly string[];
  readonly isSorted?: boolean;
  readonly code: CodeFor<T>;
}

/** The members that could be a class's fields. */
type Readable<T> = {
  [K in Exclude<keyof T, symbol>]-?: K extends `get${string}` | `is${string}`
    ? K
    : NonNullable<T[K]> extends (...args: never) => unknown
      ? never
      : K;
}[Exclude<keyof T, symbol>];

/** Demands a property that no generated file has, once the class has a member that is not `Known`. */
type Covers<T, Known> = Readonly<
  Record<Exclude<`${Readable<T> & (string | number)}`, Known>, AnyShape>
>;

type FormOfShape<S> = S extends ShapeOf<infer F> ? F : never;

function leaf<F>(kind: SimpleLeafKind): ShapeOf<F> {
  return typed({ kind });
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
  numberOrBigint: leaf<'number' | 'bigint'>('numberOrBigint'),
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

  /** `(1 | 2 | 3) & Int`. */
  among: <F>(of: ShapeOf<F>, members: readonly number[]): ShapeOf<F> =>
    typed({ kind: 'oneOf', members, of: untyped(of).kind as SimpleLeafKind }),

  templates: (...templates: ShapeOf<'string'>[]): ShapeOf<'string'> =>
    typed({ kind: 'templates', templates: templates.map(untyped) as TemplateShape[] }),

  nullable: <F>(of: ShapeOf<F>): ShapeOf<F | null> =>
    typed({ kind: 'nullable', of: untyped(of), empty: 'null' }),

  orUndefined: <F>(of: ShapeOf<F>): ShapeOf<F | undefined> =>
    typed({ kind: 'nullable', of: untyped(of), empty: 'undefined' }),

  nullish: <F>(of: ShapeOf<F>): ShapeOf<F | null | undefined> =>
    typed({ kind: 'nullable', of: untyped(of), empty: 'either' }),

  option: <F>(of: ShapeOf<F>): ShapeOf<{ option: F }> => typed({ kind: 'option', of: untyped(of) }),

  /** `T` is an instance of another library's Option, and holds a `Held`. */
  optionOf: <T, Held>(of: Checked<Form<Held>>, codec: () => object): ShapeOf<Form<T>> =>
    typed({ kind: 'option', of: untyped(of), codec: codec as OptionShape['codec'] }),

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
      [At in Extract<keyof Items, `${number}`>]: FormOfShape<Items[At]>;
    };
  }> => typed({ kind: 'tuple', items: items.map(untyped) }),

  struct: <T>({ fields, order, isSorted, code }: StructDefinition<T>): ShapeOf<StructForm<T>> =>
    typed({
      ...builtStruct(fields, order),
      ...(isSorted && { isSorted }),
      code: code as unknown as Partial<StructCode>,
    }),

  /** `variants` is keyed by column name, and `tags` are those of the tag's own column. */
  union: <Variants extends Readonly<Record<string, AnyShape>>>(
    key: string,
    variants: Variants,
    tags?: FieldTags,
  ): ShapeOf<FormOfShape<Variants[keyof Variants]>> =>
    typed({ kind: 'union', tag: { ...tags, key }, variants: builtStruct(variants).fields }),

  /** A variant's tag. Any further values are those of other variants of the same type. */
  tag: <const Values extends readonly [Literal, ...Literal[]]>(
    ...[value]: Values
  ): ShapeOf<Form<Values[number]>> => typed({ kind: 'tag', value }),

  /** `Known` lists the members that the generator saw, stored or not. */
  bean: <T, Fields, Known>(
    name: string,
    of: ShapeOf<StructForm<Fields>>,
    access: BeanAccess<T, Fields> & Covers<T, Known>,
  ): ShapeOf<Form<T>> => beanOf(name, of, access),

  codec: <T, Stored>(
    name: string,
    of: Checked<Form<Uninferred<Stored>>>,
    codec: () => Codec<T, Stored>,
  ): ShapeOf<Form<T>> => codecOf(name, of, codec),

  /** A `T` that is stored as JSON text. */
  json: <T>(of: AnyShape): ShapeOf<Form<T>> => typed({ kind: 'json', of: untyped(of) }),

  /** A field with tags. */
  field: <F>(of: ShapeOf<F>, tags: FieldTags): ShapeOf<F> =>
    typed({ kind: 'field', shape: untyped(of), optional: false, ...tags }),

  /** `x?: T`, with or without tags. */
  optional: <F>(of: ShapeOf<F>, tags?: FieldTags): ShapeOf<{ optional: F }> =>
    typed({ kind: 'field', shape: untyped(of), optional: true, ...tags }),

  /** A field that is not stored. */
  transient: typed<'transient'>({ kind: 'transient' }),

  /** A field of one value, which is not stored, and is put back. */
  constant: <const Value extends Literal>(value: Value): ShapeOf<Form<Value>> =>
    typed({ kind: 'transient', value }),

  /** One of rowsmith's types, for a field that is declared as a plain number or string. */
  plain: <F>(
    of: ShapeOf<F>,
  ): ShapeOf<F extends `iso${string}` | `decimal${string}` ? 'string' : 'number'> =>
    typed(untyped(of)),
};

/** `name` is what errors call the type. */
export function defineEncoder<T>(name: string, root: Checked<Form<T>>, ...kits: Kit[]): Encoder<T> {
  return encoderWith(kits, name, untyped(root));
}
