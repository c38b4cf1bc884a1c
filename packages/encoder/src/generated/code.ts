import type { Option } from '#option';
import type { Bean } from '../custom/bean.js';
import type { Codec } from '../custom/codec.js';
import type { Literal } from '../shape.js';
import type { JsonValue, Row, RowValue } from '../values.js';

// The types that generated functions are written in: `StructCode`, for one type.

/** For each property, what converts its value. */
export type Converters<T> = {
  readonly [K in keyof T]-?: {
    toRow(value: T[K]): RowValue;
    toJson(value: T[K]): JsonValue;
    parse(input: unknown): T[K];
  };
};

/** For each property, what reads it from a cell. */
export type Decoders<T> = { readonly [K in keyof T]-?: { fromRow(cell: unknown): T[K] } };

/** For each property, what fills its column. */
export type Writers<T> = { readonly [K in keyof T]-?: { write(value: T[K]): void } };

/** For each property, what reads its column. */
export type Readers<T> = { readonly [K in keyof T]-?: { read(index: number): T[K] } };

/** An object that has yet to be checked against `T`. */
export type Input<T> = { readonly [K in keyof T]-?: unknown };

/** Names that every object inherits. Generated code sets those with `setOwn`. */
type Inherited = keyof typeof Object.prototype | '__proto__';

/** A `T` under construction. */
export type Draft<T> = { -readonly [K in keyof T as Exclude<K, Inherited>]?: T[K] };

/** The JSON of a `T`. */
export type JsonOf<T> = { -readonly [K in keyof T as Exclude<K, Inherited>]?: JsonValue };

export interface CodeFor<T> {
  readonly toRow?: (value: T, fields: Converters<T>) => Row;
  readonly fromRow?: (row: Row, fields: Decoders<T>) => T;
  readonly toJson?: (value: T, fields: Converters<T>) => object;
  readonly parse?: (input: Input<T>, fields: Converters<T>) => T;
  readonly write?: (value: T, columns: Writers<T>) => void;
  readonly read?: (index: number, columns: Readers<T>) => T;
}

/** What an Option, an array or a set holds, or the values of a map or a record. */
export type ItemOf<T> =
  T extends Option<infer Item>
    ? Item
    : T extends readonly (infer Item)[]
      ? Item
      : T extends ReadonlyMap<unknown, infer Item>
        ? Item
        : T extends ReadonlySet<infer Item>
          ? Item
          : T[Exclude<keyof T, symbol>];

/** What another library's Option holds, by the property or the method that gives it. */
export type HeldOf<T, Key extends string> = NonNullable<
  T extends Readonly<Record<Key, infer Member>>
    ? Member extends () => infer Held
      ? Held
      : Member
    : never
>;

export type KeyOf<T> = T extends ReadonlyMap<infer Key, unknown> ? Key : never;

/** The member of a union whose `Key` can be `Tag`. They are compared as text, to reach enums. */
export type VariantOf<T, Key extends keyof T, Tag extends Literal> = T extends unknown
  ? `${Tag}` extends `${T[Key] & Literal}`
    ? T
    : never
  : never;

/** The type that a bean or a codec is for. */
export type TypeOf<Custom> =
  Custom extends Bean<{ readonly prototype: infer T }, unknown>
    ? T
    : Custom extends Pick<Codec<infer T, never>, 'decode'>
      ? T
      : never;

/** What a codec stores its values as. */
export type StoredOf<Custom> = Custom extends Pick<Codec<never, infer S>, 'encode'> ? S : never;
