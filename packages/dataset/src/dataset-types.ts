// The row types that a Dataset's transformations give.
import type { Count, Fields, OrNull, ValueOf } from './expression/types.js';
import type { JoinType } from './frame/join.js';

export type Key<T> = keyof Fields<T> & string;

/** The same properties, which an editor shows in place of the types that they came from. */
export type Plain<T> = { -readonly [K in keyof T]: T[K] } & {};

type Outer<Row> = { [K in keyof Row]: OrNull<Row[K]> };

type Suffixed<Right, Taken, Suffix extends string> = {
  [K in keyof Right as K extends Taken ? `${K & string}${Suffix}` : K]: Right[K];
};

type Keys<L, R, On, Type> = Type extends 'right'
  ? Pick<R, On & keyof R>
  : Type extends 'full'
    ? { [K in keyof Pick<L, On & keyof L>]: L[K] | R[K & keyof R] }
    : Pick<L, On & keyof L>;

type Side<Row, On extends string, IsOuter> = true extends IsOuter
  ? Outer<Omit<Row, On>>
  : Omit<Row, On>;

type Both<L, R, On extends string, Type, Suffix extends string> = Plain<
  Keys<L, R, On, Type> &
    Side<L, On, Type extends 'right' | 'full' ? true : false> &
    Suffixed<Side<R, On, Type extends 'left' | 'full' ? true : false>, keyof L, Suffix>
>;

export type Joined<
  L,
  R,
  On extends string,
  Type extends JoinType,
  Suffix extends string,
> = Type extends 'leftSemi' | 'leftAnti'
  ? L
  : Type extends 'rightAnti'
    ? R
    : string extends Key<L> | Key<R>
      ? Record<string, unknown>
      : Both<Fields<L>, Fields<R>, On, Type, Suffix>;

/** Without keys, no rows still make one group, where all but a count is null. */
export type Aggregated<T, By extends Key<T>, Results> = Plain<
  Pick<Fields<T>, By> & {
    [K in keyof Results]:
      | ValueOf<Results[K]>
      | ([By] extends [never] ? (Results[K] extends Count ? never : null) : never);
  }
>;
