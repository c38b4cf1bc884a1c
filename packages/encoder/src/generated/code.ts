import type { Option } from '#option';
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

export type KeyOf<T> = T extends ReadonlyMap<infer Key, unknown> ? Key : never;
