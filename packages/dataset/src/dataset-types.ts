// The row types that a Dataset's transformations give.
import type { Fields, ItemOf, Needs, Present, ValueOf } from './expression/types.js';

export type Key<T> = keyof Fields<T> & string;

/** The same properties, which an editor shows in place of the types that they came from. */
export type Plain<T> = { -readonly [K in keyof T]: T[K] } & {};

/** Without keys, no rows still make one group, where all but a count is null. */
export type Aggregated<T, By extends Key<T>, Results> = Plain<
  Pick<Fields<T>, By> & {
    [K in keyof Results]:
      | ValueOf<Results[K]>
      | ([By] extends [never]
          ? Results[K] extends { readonly '~rowsmith.total': true }
            ? never
            : null
          : never);
  }
>;

/** Each key must be a field's name. */
export type Renames<T, Names> = { readonly [K in Key<T>]?: string } & {
  readonly [K in Exclude<keyof Names, Key<T>>]: Needs<`there is no field ${K & string}`>;
};

/** Two Datasets are compared with `any` for `Names`, or for the `K` below, and that must not part them. */
export type Renamed<T, Names, Row = Fields<T>> = unknown extends Names
  ? Names
  : Plain<{
      [K in keyof Row as K extends keyof Names ? Names[K] & string : K]: Row[K];
    }>;

export type ArrayKey<T, Row = Fields<T>> = keyof {
  [
    K in keyof Row as unknown extends Row[K]
      ? K
      : [ItemOf<Present<Row[K]>>] extends [never]
        ? never
        : K
  ]: true;
} &
  string;

export type Exploded<T, K extends string, Row = Fields<T>> = unknown extends K
  ? K
  : string extends keyof Row
    ? Row
    : Plain<Omit<Row, K> & Record<K, ItemOf<Present<Row[K & keyof Row]>>>>;

export type GroupKey<T, K extends Key<T>, More extends readonly Key<T>[]> = More extends readonly []
  ? Fields<T>[K]
  : [Fields<T>[K], ...{ -readonly [At in keyof More]: Fields<T>[More[At]] }];
