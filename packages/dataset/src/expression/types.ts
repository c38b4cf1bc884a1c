// What the compiler knows of expressions. `builder.ts` is what runs.
import type { Decimal } from '#encoder';
import type { Option } from '#option';

/** The values of `V` that are not null, absent or `none`. */
type Present<V> = V extends Option<infer Held> ? NonNullable<Held> : NonNullable<V>;

/** `null` if `V` can be empty, and otherwise nothing. */
type NullOf<V> = V extends null | undefined | Option<unknown> ? null : never;

/** What an outer join makes of a field. */
export type OrNull<V> = [V] extends [Option<unknown>] ? V : V | null;

type IsDecimal<V> = V extends string ? ('~rowsmith.decimal' extends keyof V ? true : false) : false;

/** A type without its literal members, which a computed value need not keep to. */
type Widened<V> = V extends string
  ? Widest<V, string>
  : V extends number
    ? Widest<V, number>
    : V extends bigint
      ? bigint
      : V extends boolean
        ? boolean
        : V;

/** `Int` and its like stay, since they take any value of their base. */
type Widest<V, Base> = Base extends V ? V : Base;

/** Any expression whose value is a `V`. */
export interface Expression<out V> {
  /** Exists in the type only. */
  readonly '~rowsmith.value': { readonly of: V };
}

export type ValueOf<E> = E extends Expression<infer V> ? V : Widened<E>;

type ExpressionOf<V> = Expression<V | null | undefined | Option<V>>;

/** A count is a number even where there are no rows. */
export type Count = Expr<number> & { readonly '~rowsmith.count': true };

export interface Sorting {
  readonly isDescending: boolean;
}

type Condition<V, Other> = Expr<boolean | NullOf<V | ValueOf<Other>>>;

type Numbers = number | bigint;

/** Any string passes for a `Decimal`, so numbers are known by a mark of their own. */
interface NumericExpression extends Expression<unknown> {
  readonly '~rowsmith.numeric': true;
}

/** An expression that can be compared with a `P`. */
type ComparableWith<P> = true extends IsDecimal<P> | (P extends Numbers ? true : false)
  ? NumericExpression
  : ExpressionOf<Widened<P>> & { readonly '~rowsmith.numeric'?: never };

type Operand<P> = P | ComparableWith<P>;

interface Anything {
  isNull(): Expr<boolean>;
  isNotNull(): Expr<boolean>;
  /** How many values are not null. */
  count(): Count;
}

interface Comparable<V, P = Present<V>> extends Anything {
  eq<O extends Operand<P>>(other: O): Condition<V, O>;
  ne<O extends Operand<P>>(other: O): Condition<V, O>;
  lt<O extends Operand<Widened<P>>>(other: O): Condition<V, O>;
  lte<O extends Operand<Widened<P>>>(other: O): Condition<V, O>;
  gt<O extends Operand<Widened<P>>>(other: O): Condition<V, O>;
  gte<O extends Operand<Widened<P>>>(other: O): Condition<V, O>;
  isIn(values: readonly P[] | ReadonlySet<P>): Condition<V, never>;
  /** This value, or `other` where it is null. */
  coalesce<O extends Widened<P> | ExpressionOf<Widened<P>>>(
    other: O,
  ): Expr<Widened<P> | NullOf<ValueOf<O>>>;
  min(): Expr<P | NullOf<V>>;
  max(): Expr<P | NullOf<V>>;
  countDistinct(): Count;
  /** Nulls come first. */
  asc(): Sorting;
  /** Nulls come last. */
  desc(): Sorting;
}

interface Logical<V> extends Comparable<V> {
  and<O extends boolean | ExpressionOf<boolean>>(other: O): Condition<V, O>;
  or<O extends boolean | ExpressionOf<boolean>>(other: O): Condition<V, O>;
  not(): Condition<V, never>;
}

type AnyDecimal = Decimal<number, number>;

type Factor<P> =
  | (IsDecimal<P> extends true ? string | Numbers : P extends bigint ? bigint : number)
  | NumericExpression;

/** A decimal with anything is a decimal, and otherwise a bigint with anything is `Whole`. */
type Result<V, Other, Whole = bigint> = Expr<
  | (true extends IsDecimal<Present<V>> | IsDecimal<Present<ValueOf<Other>>>
      ? AnyDecimal
      : bigint extends Widened<Present<V | ValueOf<Other>>>
        ? Whole
        : number)
  | NullOf<V | ValueOf<Other>>
>;

interface Numeric<V, P = Present<V>> extends Comparable<V> {
  /** Exists in the type only. */
  readonly '~rowsmith.numeric': true;
  add<O extends Factor<P>>(other: O): Result<V, O>;
  sub<O extends Factor<P>>(other: O): Result<V, O>;
  mul<O extends Factor<P>>(other: O): Result<V, O>;
  /** Integers are divided as doubles. A divisor of zero is a `QueryError`. */
  div<O extends Factor<P> | number>(other: O): Result<V, O, number>;
  /** The nearest double. */
  toNumber(): Expr<number | NullOf<V>>;
  sum(): Result<V, V>;
  avg(): Result<V, V, number>;
}

type Unknown = Record<
  Exclude<
    keyof Numeric<never> | keyof Logical<never>,
    'asc' | 'desc' | keyof Anything | `~${string}`
  >,
  (other?: unknown) => Expr<unknown>
> &
  Pick<Comparable<never>, 'asc' | 'desc' | keyof Anything>;

type Leaf = string | Numbers | boolean | Date | Uint8Array;

type IsUnion<V, All = V> = V extends unknown ? ([All] extends [V] ? false : true) : never;

/** Classes, unions and collections. A class without methods cannot be told from a plain type. */
type IsOpaque<V> =
  true extends IsUnion<V>
    ? true
    : [Extract<V[keyof V], (...args: never) => unknown>] extends [never]
      ? false
      : [
            Extract<
              Required<V>[{ [K in keyof V]-?: undefined extends V[K] ? never : K }[keyof V]],
              (...args: never) => unknown
            >,
          ] extends [never]
        ? false
        : true;

type Nested<V, Row = Fields<Present<V>>> = Omit<Anything, keyof Row> & {
  readonly [K in keyof Row]-?: Expr<[NullOf<V>] extends [never] ? Row[K] : OrNull<Row[K]>>;
};

type Methods<V, P = Present<V>> = unknown extends V
  ? Unknown
  : [P] extends [boolean]
    ? Logical<V>
    : [P] extends [Numbers]
      ? Numeric<V>
      : [P] extends [Leaf]
        ? IsDecimal<P> extends true
          ? Numeric<V>
          : Comparable<V>
        : [P] extends [Tuple]
          ? Nested<V>
          : string extends keyof P
            ? Anything
            : IsOpaque<P> extends true
              ? Anything
              : Nested<V>;

/** A column, or something computed from columns, whose value is a `V`. */
export type Expr<V> = Expression<V> & Methods<V>;

type Tuple = readonly [unknown, ...unknown[]];

type Collection = readonly unknown[] | ReadonlySet<unknown> | ReadonlyMap<unknown, unknown>;

/** The fields of a row of type `T`. A type that is no struct has one, `value`. */
export type Fields<T> = [T] extends [Tuple]
  ? { [K in keyof T & `${number}`]: T[K] }
  : [Extract<T, Leaf | Collection | Option<unknown> | null | undefined>] extends [never]
    ? T
    : { value: T };

/** What a callback is given: an expression for each field. */
export type Columns<T, Row = Fields<T>> =
  IsOpaque<Row> extends true ? unknown : { readonly [K in keyof Row & string]: Expr<Row[K]> };

export type Selection = Readonly<Record<string, Expression<unknown> | Leaf>>;

export type Values<S> = { -readonly [K in keyof S]: ValueOf<S[K]> };

export type ConditionOf<T> = (row: Columns<T>) => ExpressionOf<boolean> | Expr<unknown>;
