// What a join's `on` may be, and the rows that it gives.
import type { Key, Plain } from './dataset-types.js';
import type { Columns, Fields, Is, IsDecimal, Needs, Numbers } from './expression/types.js';
import type { OrNull, Present, Test } from './expression/types.js';
import type { JoinType } from './frame/join.js';

/** Any name, so that `CheckedOn` can say what is wrong with it. An editor still offers the fields. */
type Name<T> = Key<T> | (string & {});

export type JoinTest<L, R> = (left: Columns<L>, right: Columns<R>) => Test<'row'>;

export type JoinOn<L, R> =
  Name<L> | readonly Name<L>[] | { readonly [left: string]: Name<R> } | JoinTest<L, R>;

/** The keys, as an object from left names to right ones. */
type Pairs<On> = [On] extends [string | readonly string[]]
  ? { [K in NamesIn<On>]: K }
  : [On] extends [(...rows: never) => unknown]
    ? object
    : On;

type NamesIn<On> = (On extends readonly unknown[] ? On[number] : On) & string;

/** What a key can be compared with. Whatever the types cannot tell is `unknown`. */
type Kind<P> = [P] extends [Numbers]
  ? 'a number'
  : [P] extends [boolean]
    ? 'a boolean'
    : [P] extends [Date]
      ? 'an instant'
      : [P] extends [Uint8Array]
        ? 'bytes'
        : [P] extends [string]
          ? StringKind<P>
          : unknown;

type StringKind<P> =
  IsDecimal<P> extends true
    ? 'a number'
    : Is<P, 'isoInstant'> extends true
      ? 'an instant'
      : Is<P, 'isoDate'> extends true
        ? 'a date'
        : Is<P, 'isoDateTime'> extends true
          ? 'a local time'
          : 'text';

/** `@as` may store a plain string as any of the types that are strings. */
type MayBeAlike<A, B> = [A | B] extends [string]
  ? 'text' extends Kind<A> | Kind<B>
    ? true
    : false
  : false;

type Unlike<A, B, Left extends string, Right extends string> = unknown extends Kind<A> | Kind<B>
  ? never
  : Kind<A> extends Kind<B>
    ? never
    : MayBeAlike<A, B> extends true
      ? never
      : `${Left} on the left is ${Kind<A> & string}, and ${Right} on the right is ${Kind<B> & string}`;

type Problem<L, R, Left extends string, Right extends string> = Left extends keyof L
  ? Right extends keyof R
    ? Unlike<Present<L[Left]>, Present<R[Right]>, Left, Right>
    : `the right side has no field ${Right}`
  : `the left side has no field ${Left}`;

type Problems<L, R, Keys> = {
  [K in keyof Keys]: Problem<L, R, K & string, Keys[K] & string>;
}[keyof Keys];

/** `On`, or else what is wrong with it. In written type arguments, `On` may be an array's items. */
export type CheckedOn<L, R, On, Wrong = Problems<Fields<L>, Fields<R>, Pairs<On>>> = [
  Wrong,
] extends [never]
  ? On | readonly (On & string)[]
  : Needs<Wrong> | UnlessWrong<Wrong, Names<Key<L> & Key<R>>>;

type Names<Shared> = Shared | readonly Shared[];

/**
 * `Then`, also where a type parameter of the caller's leaves `Wrong` open. A value must fit both
 * branches of an open conditional type, but only one of them when it is indexed.
 */
type UnlessWrong<Wrong, Then> = ([Wrong] extends [never] ? { is: Then } : { is: never })['is'];

type Outer<Row> = { [K in keyof Row]: OrNull<Row[K]> };

type Suffixed<Right, Taken, Suffix extends string> = {
  [K in keyof Right as K extends Taken ? `${K & string}${Suffix}` : K]: Right[K];
};

type KeyFields<L, R, Keys, Type> = Type extends 'right'
  ? { [K in keyof R as LeftName<Keys, K>]: R[K] }
  : Type extends 'full'
    ? { [K in keyof Pick<L, keyof Keys & keyof L>]: L[K] | R[Keys[K] & keyof R] }
    : Pick<L, keyof Keys & keyof L>;

type LeftName<Keys, Right> = { [K in keyof Keys]: Right extends Keys[K] ? K : never }[keyof Keys];

type Side<Row, Names, IsOuter> = true extends IsOuter
  ? Outer<Omit<Row, Names & string>>
  : Omit<Row, Names & string>;

type Both<L, R, Keys, Type, Suffix extends string> = Plain<
  KeyFields<L, R, Keys, Type> &
    Side<L, keyof Keys, Type extends 'right' | 'full' ? true : false> &
    Suffixed<
      Side<R, Keys[keyof Keys], Type extends 'left' | 'full' ? true : false>,
      keyof L,
      Suffix
    >
>;

export type Joined<L, R, On, Type extends JoinType, Suffix extends string> = Type extends
  'leftSemi' | 'leftAnti'
  ? L
  : Type extends 'rightAnti'
    ? R
    : string extends Key<L> | Key<R>
      ? Record<string, unknown>
      : Both<Fields<L>, Fields<R>, Pairs<On>, Type, Suffix>;
