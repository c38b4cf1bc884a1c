// What the compiler knows of expressions. Each file of `functions/` declares its own methods. They take
// their receiver as `this: S`, since generic interfaces of them would cost the compiler seconds to compare.
// `this: Expression<V, L>` also sees through a caller's `E extends Expr<number>`. Its defaults let a
// caller write the operand's type alone, as in `eq<number>(1)`.
import type { Decimal } from '#encoder';
import type { Option } from '#option';
import type { Aggregates, Extremes, Sums } from '../functions/aggregates.js';
import type { Calculations } from '../functions/arithmetic.js';
import type { ArrayFunctions } from '../functions/arrays.js';
import type { ExactCasts, NumberCasts } from '../functions/casts.js';
import type { Choices } from '../functions/choice.js';
import type { Comparisons, Logic, NullTests } from '../functions/conditions.js';
import type { DateCast, DateFunctions, TimeFunctions } from '../functions/dates.js';
import type { TextFunctions } from '../functions/text.js';
import type { WindowFunctions } from '../functions/windows.js';

/** The values of `V` that are not null, absent or `none`. */
export type Present<V> = V extends Option<infer Held> ? NonNullable<Held> : NonNullable<V>;

/** `null` if `V` can be empty, and otherwise nothing. */
export type NullOf<V> = V extends null | undefined | Option<unknown> ? null : never;

/** What an outer join makes of a field. */
export type OrNull<V> = [V] extends [Option<unknown>] ? V : V | null;

/** Whether it is a string type of rowsmith's with one of these marks. Any string is assignable to each. */
export type Is<V, Mark extends string> = V extends string
  ? [`~rowsmith.${Mark}` & keyof V] extends [never]
    ? false
    : true
  : false;

export type IsDecimal<V> = Is<V, 'decimal'>;

/** A type without its literal members, which a computed value need not keep to. */
export type Widened<V> = V extends string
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

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- it must go to and from every level
type AnyLevel = any;

/**
 * Any expression whose value is a `V`. Its level is the union of what it reads outside any aggregate
 * or window: `'row'`, `'aggregate'` and `'window'`. That of a constant is `never`.
 */
export interface Expression<out V, out L = AnyLevel> {
  /** Exists in the type only. */
  readonly '~rowsmith.value': { readonly of: V; readonly level: L };
}

/** No value has this type. In a union, it puts the reason into the compiler's error. */
export interface Needs<out Reason> {
  readonly '~rowsmith.needs': Reason;
}

export type ValueOf<E> = E extends Expression<infer V> ? V : Widened<E>;

/** The values of an operand that are not null. */
export type Of<E> = Present<ValueOf<E>>;

export type LevelOf<E> = E extends Expression<unknown> ? E['~rowsmith.value']['level'] : never;

/** What a function gives that is null if one of its operands is. */
export type Gives<R, Operands> = Expr<R | NullAmong<Operands>, LevelOf<Operands>>;

/** The brackets keep open operands in one piece. Apart, three are too complex for TypeScript 5. */
type NullAmong<Operands> = [Operands] extends [infer E] ? NullOf<ValueOf<E>> : never;

export type ExpressionOf<V, L = AnyLevel> = Expression<V | null | undefined | Option<V>, L>;

/** An aggregate that has a value even where there are no rows. */
export type Total<V> = NeverNull & Expr<V, 'aggregate'>;

export interface NeverNull {
  /** Exists in the type only. */
  readonly '~rowsmith.total': true;
  /** This aggregate, of only the rows for which `test` is true. */
  where<S>(this: S, test: Test<'row' | 'window'>): S;
}

export type Count = Total<number>;

export interface Sorting<out L = AnyLevel> {
  readonly isDescending: boolean;
  /** Exists in the type only. */
  readonly '~rowsmith.level'?: { readonly level: L };
}

export type SortKey =
  | Expression<unknown, 'row' | 'window'>
  | Sorting<'row' | 'window'>
  | Needs<'to sort by an aggregate, name it in agg() first'>;

export type Numbers = number | bigint;

export type AnyDecimal = Decimal<number, number>;

/** Any string passes for a `Decimal`, so numbers are known by a mark of their own. */
interface NumericExpression extends Expression<unknown> {
  readonly '~rowsmith.numeric': true;
}

/** Refuses the expressions that have one of these marks. */
type Without<Mark extends string> = Readonly<Partial<Record<`~rowsmith.${Mark}`, never>>>;

/** A column of a source without an encoder, which is checked only when the query is built. */
interface UntypedExpression<L = AnyLevel> extends Expression<unknown, L> {
  readonly '~rowsmith.untyped': true;
}

/** The plain values that can stand beside a `P`. */
export type PlainFor<P> =
  P | (IsDecimal<P> extends true ? Numbers : P extends bigint ? number : never);

type TimeMark = 'isoDate' | 'isoDateTime' | 'isoInstant';

/** The other kinds of time, if `P` is one. Text goes with each, since `@as` may store it as any. */
type UnlikeTimes<P, Mark extends string = TimeMark> = Mark extends unknown
  ? [Is<P, TimeMark>, Is<P, Mark>] extends [true, false]
    ? Mark
    : never
  : never;

/** What can be compared with a `P`. */
export type OperandFor<P> =
  | PlainFor<P>
  | (true extends IsDecimal<P> | (P extends Numbers ? true : false)
      ? NumericExpression
      : ExpressionOf<Widened<P>> & Without<'numeric' | UnlikeTimes<P>>);

export type Factor<P> = PlainFor<P extends number ? number : Widened<P>> | NumericExpression;

export type Test<L = AnyLevel> = ExpressionOf<boolean, L> | UntypedExpression<L>;

export type TextOperand = string | (ExpressionOf<string> & Without<'numeric' | TimeMark>);

export type WholeOperand = number | ExpressionOf<Numbers>;

export type TimeOperand = Date | (ExpressionOf<Date | string> & Without<'numeric' | 'text'>);

/** A decimal with anything is a decimal, and otherwise a bigint with anything is `Whole`. */
export type Computed<A, B = A, Whole = bigint> = true extends IsDecimal<A> | IsDecimal<B>
  ? AnyDecimal
  : bigint extends Widened<A | B>
    ? Whole
    : number;

interface Anything extends NullTests, Aggregates, WindowFunctions {}

interface Comparable extends Anything, Comparisons, Choices, Extremes {
  /** Nulls come first. */
  asc<L>(this: Expression<unknown, L>): Sorting<L>;
  /** Nulls come last. */
  desc<L>(this: Expression<unknown, L>): Sorting<L>;
}

interface Numeric extends Calculations, NumberCasts, Sums {
  /** Exists in the type only. */
  readonly '~rowsmith.numeric': true;
}

interface Text extends TextFunctions, ExactCasts, DateCast {}

interface Time extends DateFunctions, TimeFunctions {}

interface List extends Anything, ArrayFunctions {}

interface Uncallable {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- it must go to and from every method
  method(this: never, ...operands: any): any;
}

/**
 * One string type passes for another, and so must its expression: `Expr<string>` for `Expr<IsoDate>`,
 * and back. So each has the methods of the others, in a form that no call fits, and an optional mark.
 */
type StringOf<Own, Mark extends string> = Readonly<
  Record<Exclude<keyof (Text & Time), keyof Own>, Uncallable['method']> &
    Partial<Record<`~rowsmith.${Mark}`, true>>
>;

interface PlainString extends Text, StringOf<Text, 'text'> {}
interface DecimalString extends Numeric, StringOf<Numeric, 'decimal'> {}
interface DayString extends DateFunctions, StringOf<DateFunctions, 'isoDate'> {}
interface LocalTimeString extends Time, StringOf<Time, 'isoDateTime'> {}
interface InstantString extends Time, StringOf<Time, 'isoInstant'> {}

/** The methods whose types do not depend on their receiver's. */
type General = 'isNull' | 'isNotNull' | 'count' | 'collectList' | 'lag' | 'lead' | 'asc' | 'desc';

type Particular = Exclude<
  keyof (Comparable & Numeric & Logic & Text & Time & List),
  General | `~${string}`
>;

interface Untyped
  extends Pick<Comparable, General>, Record<Particular, (...operands: unknown[]) => Expr<unknown>> {
  /** Exists in the type only. */
  readonly '~rowsmith.untyped': true;
}

export type Leaf = string | Numbers | boolean | Date | Uint8Array;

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

/** A field hides a method of the same name. */
type Nested<V, L, Row = Fields<Present<V>>> = Omit<Anything, keyof Row> & {
  readonly [K in keyof Row]-?: Expr<[NullOf<V>] extends [never] ? Row[K] : OrNull<Row[K]>, L>;
};

/** All but `Comparable`, which is kept apart so that the compiler never compares it by its members. */
type LeafMethods<P> = [P] extends [boolean]
  ? Logic
  : [P] extends [Numbers]
    ? Numeric
    : [P] extends [Date]
      ? Time
      : [P] extends [string]
        ? StringMethods<P>
        : unknown;

type StringMethods<P> =
  IsDecimal<P> extends true
    ? DecimalString
    : Is<P, 'isoDate'> extends true
      ? DayString
      : Is<P, 'isoDateTime'> extends true
        ? LocalTimeString
        : Is<P, 'isoInstant'> extends true
          ? InstantString
          : PlainString;

/** The methods of a `P`, or nothing if it has fields. */
type Methods<P> = [P] extends [Leaf]
  ? Comparable & LeafMethods<P>
  : [ItemOf<P>] extends [never]
    ? [P] extends [Tuple]
      ? undefined
      : string extends keyof P
        ? Anything
        : IsOpaque<P> extends true
          ? Anything
          : undefined
    : List;

type Members<V, L, Own = Methods<Present<V>>> = unknown extends V
  ? Untyped
  : Own extends undefined
    ? Nested<V, L>
    : Own;

/** A column, or something computed from columns, whose value is a `V`. */
export type Expr<V, L = AnyLevel> = Expression<V, L> & Members<V, L>;

type Tuple = readonly [unknown, ...unknown[]];

type Collection = readonly unknown[] | ReadonlySet<unknown> | ReadonlyMap<unknown, unknown>;

/** The items of what is stored as an array. A tuple is stored as a struct. */
export type ItemOf<P> = P extends readonly (infer Item)[]
  ? number extends P['length']
    ? Item
    : never
  : P extends ReadonlySet<infer Item>
    ? P extends ReadonlyMap<unknown, unknown>
      ? never
      : Item
    : never;

/** The fields of a row of type `T`. A type that is no struct has one, `value`. */
export type Fields<T> = [T] extends [Tuple]
  ? { [K in keyof T & `${number}`]: T[K] }
  : [Extract<T, Leaf | Collection | Option<unknown> | null | undefined>] extends [never]
    ? T
    : { value: T };

/** What a callback is given: an expression for each field. */
export type Columns<T, Row = Fields<T>> =
  IsOpaque<Row> extends true
    ? unknown
    : { readonly [K in keyof Row & string]: Expr<Row[K], 'row'> };

type NoAggregate = 'an aggregate belongs in groupBy().agg(), or needs .over()';

/** `L` is what it may read. A stream has no windows. */
export type Selection<L = 'row' | 'window'> = Readonly<
  Record<string, Expression<unknown, L> | Leaf | Needs<NoAggregate>>
>;

export type Aggregation = Readonly<
  Record<
    string,
    | Expression<unknown, 'aggregate'>
    | Needs<'a field must be inside an aggregate, such as max(), or in groupBy()'>
  >
>;

export type Values<S> = { -readonly [K in keyof S]: ValueOf<S[K]> };

export type ConditionOf<T, L = 'row' | 'window'> = (
  row: Columns<T>,
) => Test<L> | Needs<NoAggregate>;
