import type { Shape } from '#encoder';
import { MAX_PRECISION, isInteger, wholeDigits, type DataType } from '#schema';
import { asDecimal, decimal, decimalResult, widerType } from '../expression/numbers.js';
import type { Arithmetic } from '../expression/numbers.js';
import { mismatch, numberShape, widenedShapeOf } from '../expression/operands.js';
import type { Term } from '../expression/term.js';
import type { Computed, Expression, Factor, Gives, LevelOf } from '../expression/types.js';
import type { Of, Present, ValueOf } from '../expression/types.js';
import { DOUBLE, isFloating, type Node } from '../plan/node.js';
import { quotient, withRoom } from './duckdb-decimals.js';
import type { Definition, Entries, Spelling } from './entry.js';
import { FACTOR, NUMBER, optional, settingOf, wholeSetting } from './parameters.js';

type Result<S, O, Whole = bigint> = Gives<Computed<Of<S>, Of<O>, Whole>, S | O>;

// Without a union in a signature, here `number |`, the compiler leaves `this` in its defaults unresolved.
export interface Calculations {
  add<O extends number | Factor<Present<V>>, V = ValueOf<this>, L = LevelOf<this>>(
    this: Expression<V, L>,
    other: O,
  ): Result<Expression<V, L>, O>;
  sub<O extends number | Factor<Present<V>>, V = ValueOf<this>, L = LevelOf<this>>(
    this: Expression<V, L>,
    other: O,
  ): Result<Expression<V, L>, O>;
  mul<O extends number | Factor<Present<V>>, V = ValueOf<this>, L = LevelOf<this>>(
    this: Expression<V, L>,
    other: O,
  ): Result<Expression<V, L>, O>;
  /** Integers are divided as doubles. A divisor of zero is a `QueryError`. */
  div<O extends number | Factor<Present<V>>, V = ValueOf<this>, L = LevelOf<this>>(
    this: Expression<V, L>,
    other: O,
  ): Result<Expression<V, L>, O, number>;
  /** The remainder, which has this value's sign, as with `%`. */
  mod<S, O extends Factor<Of<S>>>(this: S, other: O): Result<S, O>;
  abs<S>(this: S): Gives<Computed<Of<S>>, S>;
  /** To `digits` after the point, or if that is negative, before it. A half goes away from zero. */
  round<S>(this: S, digits?: number): Gives<Computed<Of<S>>, S>;
}

export const ARITHMETIC = {
  add: overflowing('+'),
  sub: overflowing('-'),
  mul: overflowing('*'),
  div: {
    ...binary('/'),
    mayFail: (call) => mayBeZero(call.args[1]) || mayOverflow(call),
    duckdb: (args, call) =>
      call.type.kind === 'decimal' ? quotient(args, call) : infix('/')(args, call),
  },
  mod: {
    ...binary('%'),
    mayFail: ({ args }) => mayBeZero(args[1]),
    duckdb([a, b], call) {
      const { type, cast } = call;
      // The least integer overflows when it is divided by -1, which leaves the remainder that 1 does.
      if (isInteger(type)) return cast(`${a} % CASE WHEN ${b} = -1 THEN 1 ELSE ${b} END`);
      if (type.kind !== 'decimal') return cast(`${a} % ${b}`);
      // Decimals that no one type holds would be divided as doubles.
      const wide = decimal(MAX_PRECISION, type.scale);
      return cast(`${cast(a, wide)} % ${cast(b, wide)}`);
    },
  },
  abs: {
    takes: [NUMBER],
    gives: widenedShapeOf,
    mayFail: ({ type }) => isInteger(type),
    sql: ([x]) => `abs(${x})`,
  },
  round: {
    takes: [NUMBER, optional(wholeSetting('digits', -18, MAX_PRECISION), 0)],
    gives: roundedShape,
    casts: (_, result) => (isFloating(result) ? [DOUBLE] : []),
    mayFail: mayOverflow,
    spark: (args, { cast }) => cast(`round(${args.join(', ')})`),
    duckdb([x, digits], { type, cast, tryCast }) {
      // Past a decimal's digits, DuckDB's round() gives 0 even for a null.
      if (!isFloating(type))
        return cast(`CASE WHEN ${x} IS NOT NULL THEN round(${x}, ${digits}) END`);
      // Spark rounds the number as it is printed, so 1.005 goes up. What no decimal holds is round.
      const places = Number(digits);
      const text = `CAST(${places < 0 ? `trunc(${x})` : x} AS VARCHAR)`;
      const exact = `round(${tryCast(text, decimal(MAX_PRECISION, Math.max(places, 0)))}, ${digits})`;
      return cast(`coalesce(CAST(CAST(${exact} AS VARCHAR) AS DOUBLE), ${x})`);
    },
  },
} satisfies Entries<Calculations>;

/** All of an operator's entry that does not depend on how it can fail. */
function binary(op: Arithmetic): Definition & { readonly spark: Spelling } {
  return {
    takes: [FACTOR, FACTOR],
    gives: (a, b) => resultShape(op, a, b),
    casts: (operands, result) =>
      operands.map(({ node }) => (result.kind === 'decimal' ? asDecimal(node.type) : result)),
    spark: infix(op),
    duckdb: (args, call) =>
      infix(op)(call.type.kind === 'decimal' ? withRoom(args, call) : args, call),
  };
}

function overflowing(op: Arithmetic): Definition {
  return { ...binary(op), mayFail: mayOverflow };
}

function infix(op: Arithmetic): Spelling {
  return (args, { cast }) => cast(args.join(` ${op} `));
}

function resultShape(op: Arithmetic, a: Term, b: Term): Shape {
  const [left, right] = [a.node.type, b.node.type];
  const wider = widerType(left, right);
  if (!wider) throw mismatch(a, left, right);
  if (wider.kind === 'decimal') return decimalResult(op, asDecimal(left), asDecimal(right));
  return op === '/' ? { kind: 'double' } : numberShape(wider, [a, b]);
}

function roundedShape(x: Term, digits: Term): Shape {
  const { type } = x.node;
  if (type.kind !== 'decimal') return widenedShapeOf(x);
  const places = settingOf(digits) as number;
  // 9.9 needs one more whole digit.
  const whole = Math.max(wholeDigits(type), -places) + 1;
  const scale = Math.min(type.scale, Math.max(places, 0));
  return decimal(whole + scale, scale);
}

function mayOverflow({ type }: { readonly type: DataType }): boolean {
  return isInteger(type) || (type.kind === 'decimal' && type.precision === MAX_PRECISION);
}

function mayBeZero(node: Node): boolean {
  if (node.op === 'cast') return mayBeZero(node.args[0]);
  return node.op !== 'literal' || Number(node.cell) === 0;
}
