import type { Decimal, Int, Shape } from '#encoder';
import { MAX_PRECISION, decimalProblem, formatType, isInteger, isText } from '#schema';
import { asDecimal, decimal, isNumeric } from '../expression/numbers.js';
import { derived, type Term } from '../expression/term.js';
import type { Expression, Gives } from '../expression/types.js';
import { DOUBLE, cast, isFloating, isSameType } from '../plan/node.js';
import { always, type Call, type Definition, type Entries } from './entry.js';
import { duckdbFloatText, sparkFloatText } from './float-text.js';
import { NUMBER, oneOfKind, settingOf, wholeSetting, type Parameter } from './parameters.js';

/** Of numbers, and of text such as `-12.50`. A value that would change is a `ValueError`. */
export interface ExactCasts {
  toInt<S>(this: S): Gives<Int, S>;
  toBigInt<S>(this: S): Gives<bigint, S>;
  toDecimal<S, Precision extends number, Scale extends number>(
    this: S,
    precision: Precision,
    scale: Scale,
  ): Gives<Decimal<Precision, Scale>, S>;
}

export interface NumberCasts extends ExactCasts {
  /** The nearest double. This is the one cast that rounds. */
  toNumber<V, L>(this: Expression<V, L>): Gives<number, Expression<V, L>>;
  toNumber<S>(this: S): Gives<number, S>;
  /** As Spark prints it: a decimal with all of its scale, and a double as `1.0` or `1.0E7`. */
  toText<S>(this: S): Gives<string, S>;
}

const SOURCE = oneOfKind('a number or text', (type) => isNumeric(type) || isText(type), 'int');

const PRECISION = wholeSetting('precision', 1, MAX_PRECISION);
const SCALE = wholeSetting('scale', 0, MAX_PRECISION);

export const CASTS = {
  toInt: exactCast([], { kind: 'int' }),
  toBigInt: exactCast([], { kind: 'bigint' }),
  toDecimal: exactCast([PRECISION, SCALE], decimalShape),
  toNumber(x) {
    const term = NUMBER(x);
    return derived(cast(term.node, DOUBLE), { kind: 'double' }, [term]);
  },
  toText: {
    takes: [NUMBER],
    gives: { kind: 'string' },
    spark: ([x], call) =>
      isFloating(call.operands[0].type) ? sparkFloatText(x, call) : call.cast(x),
    duckdb([x], call) {
      const [{ type }] = call.operands;
      if (isFloating(type)) return duckdbFloatText(x, call);
      // A decimal with no whole digits is printed as .5.
      const lacksZero = type.kind === 'decimal' && type.precision === type.scale;
      return lacksZero ? `replace(${call.cast(x)}, '.', '0.')` : call.cast(x);
    },
  },
} satisfies Entries<NumberCasts>;

function decimalShape(_: Term, ...settings: Term[]): Shape {
  const [precision, scale] = settings.map(settingOf) as number[];
  const problem = decimalProblem(precision, scale);
  if (problem) throw new TypeError(problem);
  return decimal(precision, scale);
}

function exactCast(settings: readonly Parameter[], gives: Definition['gives']): Definition {
  return {
    takes: [SOURCE, ...settings],
    gives,
    mayFail: always,
    spark: ([x], call) => exactly(x, call, () => sparkFloatText(x, call), ['rlike', 'r']),
    duckdb([x], call) {
      const isDouble = call.operands[0].type.kind === 'double';
      const printed = (): string => (isDouble ? `CAST(${x} AS VARCHAR)` : duckdbFloatText(x, call));
      return exactly(x, call, printed, ['regexp_matches', '']);
    },
  };
}

/** `printed` gives a float's text. `regexp` is the function that tests a pattern, and its literal's prefix. */
function exactly(
  x: string,
  call: Call,
  printed: () => string,
  [matches, raw]: readonly [string, string],
): string {
  const { type, tryCast, fail } = call;
  const [{ type: from }] = call.operands;
  const { scale } = asDecimal(type);
  const name = formatType(type);
  const checked = (result: string, isSame: string, failure: string): string =>
    `CASE WHEN ${x} IS NULL THEN NULL WHEN ${isSame} THEN ${result} ELSE ${failure} END`;

  if (isSameType(from, type)) return x;
  if (isText(from)) {
    const pattern = String.raw`${raw}'^[+-]?[0-9]+(\.[0-9]{0,${scale}}0*)?\z'`;
    const result = tryCast(tryCast(x, decimal(MAX_PRECISION, scale)));
    const failure = fail('invalid_value', `the text is no plain number that ${name} holds exactly`);
    return checked(result, `${matches}(${x}, ${pattern}) AND ${result} IS NOT NULL`, failure);
  }
  if (isInteger(from) || (from.kind === 'decimal' && from.scale <= scale)) {
    const failure = fail('out_of_range', `a value is too large for ${name}; use a wider type`);
    return checked(tryCast(x), `${tryCast(x)} IS NOT NULL`, failure);
  }
  const message = `a value would change as ${name}; round() it first, or use a wider type`;
  if (isFloating(from) && type.kind === 'decimal') {
    // 0.1 is taken for the number that it is printed as.
    const result = tryCast(printed());
    const back = tryCast(call.cast(result, { kind: 'string' }), from);
    // A large FLOAT is a whole number, of which JavaScript shows the digits that are not printed.
    const isShown =
      from.kind === 'float' ? ` AND (abs(${x}) < 1e7 OR ${tryCast(result, DOUBLE)} = ${x})` : '';
    return checked(result, `${back} = ${x}${isShown}`, fail('inexact', message));
  }
  // Spark casts 2^63 to the largest BIGINT, and that back to 2^63.
  const isBelowLimit = isFloating(from) ? ` AND ${x} < ${2 ** 63}e0` : '';
  const isSame = `${tryCast(tryCast(x), from)} = ${x}${isBelowLimit}`;
  return checked(tryCast(x), isSame, fail('inexact', message));
}
