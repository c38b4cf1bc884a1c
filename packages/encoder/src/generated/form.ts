import type { Option } from '#option';

/**
 * What of a type decides its encoder. Each shape builder declares the form that it encodes, and
 * `shape.struct<T>` demands the form of each property of `T`, exactly. That is how a type that
 * changed after its file was generated fails to compile, even if only from `Int` to `number`.
 */
export type Form<T> = unknown extends T ? 'unknown' : WithoutAbsorbed<FormOfMember<T>>;

/** `'a' | (string & {})` is stored as any string is. */
type WithoutAbsorbed<F> = Exclude<
  F,
  | ('string' extends F ? `"${string}"` : never)
  | ('number' extends F ? `number ${string}` : never)
  | ('bigint' extends F ? `bigint ${string}` : never)
>;

type FormOfMember<T> = T extends null | undefined | boolean
  ? T
  : T extends string
    ? FormOfPrimitive<T, `"${T}"`, 'string'>
    : T extends number
      ? FormOfPrimitive<T, `number ${T}`, 'number'>
      : T extends bigint
        ? FormOfPrimitive<T, `bigint ${T}`, 'bigint'>
        : FormOfObject<T>;

type FormOfPrimitive<T, Literal extends string, Base> = [BrandOf<T>] extends [never]
  ? IsOpen<Literal> extends true
    ? Base
    : Literal
  : BrandOf<T>;

/** `'int'` for `Int`, `'decimal(10,2)'` for `Decimal<10, 2>`, and `never` for a type not ours. */
type BrandOf<T> = T extends { readonly '~rowsmith.decimal'?: infer Digits }
  ? '~rowsmith.decimal' extends keyof T
    ? NonNullable<Digits> extends readonly [infer P extends number, infer S extends number]
      ? `decimal(${P},${S})`
      : never
    : BrandName<keyof T>
  : BrandName<keyof T>;

type BrandName<Key> = Key extends `~rowsmith.${infer Name}` ? Name : never;

/** Whether the keys stand for endlessly many, as `string` and `id-${number}` do. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- a literal with no keys is meant
type IsOpen<Keys extends PropertyKey> = {} extends Record<Keys, 1> ? true : false;

type FormOfObject<T> =
  T extends Option<infer Value>
    ? { option: Form<Value> }
    : T extends Date
      ? 'Date'
      : T extends Uint8Array
        ? 'readUInt8' extends keyof T
          ? 'Buffer'
          : 'Uint8Array'
        : T extends {
              readonly BYTES_PER_ELEMENT: number;
              readonly [Symbol.toStringTag]: infer Name;
            }
          ? Name
          : T extends readonly unknown[]
            ? FormOfArray<T>
            : T extends ReadonlyMap<infer Key, infer Value>
              ? { map: [Form<Key>, Form<Value>] }
              : T extends ReadonlySet<infer Item>
                ? { set: Form<Item> }
                : FormOfPlainObject<T, Exclude<keyof T, symbol>>;

type FormOfArray<T extends readonly unknown[]> = number extends T['length']
  ? { array: Form<T[number]> }
  : { tuple: { [At in Extract<keyof T, `${number}`>]: Form<T[At]> } };

type FormOfPlainObject<T, Keys extends keyof T> = [Keys] extends [never]
  ? StructForm<T>
  : IsOpen<Keys> extends true
    ? { record: [Form<[Keys] extends [number] ? Keys : Exclude<Keys, number>>, Form<T[Keys]>] }
    : StructForm<T>;

/** A struct's fields are checked where its own shape is declared. */
export interface StructForm<T> {
  struct: T;
  keys: keyof T;
}
