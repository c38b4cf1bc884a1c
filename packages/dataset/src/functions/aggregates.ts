// Each of these passes over nulls, which is how `where` leaves a row out.
import type { Shape } from '#encoder';
import { isAtomic, isInteger, type ArrayType } from '#schema';
import { operandOf } from '../expression/handles.js';
import { asDecimal, decimal } from '../expression/numbers.js';
import { comparableShapeOf, numberShape } from '../expression/operands.js';
import { nonNullShape, orNull, termOfOperand, type Term } from '../expression/term.js';
import type { Computed, Count, Expr, Expression, Needs, NullOf } from '../expression/types.js';
import type { Of, Present, Test, Total, ValueOf } from '../expression/types.js';
import { queryMismatch } from '../frame/frame.js';
import { DOUBLE, LONG, asKey, call, isAggregate, isFloating, literal } from '../plan/node.js';
import { nodesIn, replaced, type Node } from '../plan/node.js';
import { quotient } from './duckdb-decimals.js';
import type { Call, Definition, Entries } from './entry.js';
import { ANYTHING, COMPARABLE, CONDITION, NUMBER, type Parameter } from './parameters.js';

/** It is null where the receiver can be. */
type Aggregate<R, S> = Expr<R | NullOf<ValueOf<S>>, 'aggregate'>;

export interface Aggregates {
  /** How many values are not null. */
  count(): Count;
  /** The values that are not null. Plain ones are sorted, or in a window with an order, follow that. */
  collectList<S>(this: S): Total<Of<S>[]>;
  /** This aggregate, of only the rows for which `test` is true. */
  where<V>(
    this: Expression<V, 'aggregate'> | Needs<'where() follows an aggregate, such as sum()'>,
    test: Test<'row' | 'window'>,
  ): Expr<V | null, 'aggregate'>;
}

// Of two forms, the second is for a receiver that is a union, such as `row[key]`.
export interface Extremes {
  min<V>(this: Expression<V>): Aggregate<Present<V>, Expression<V>>;
  min<S>(this: S): Aggregate<Of<S>, S>;
  max<V>(this: Expression<V>): Aggregate<Present<V>, Expression<V>>;
  max<S>(this: S): Aggregate<Of<S>, S>;
  countDistinct(): Count;
}

export interface Sums {
  sum<V>(this: Expression<V>): Aggregate<Computed<Present<V>>, Expression<V>>;
  sum<S>(this: S): Aggregate<Computed<Of<S>>, S>;
  avg<V>(this: Expression<V>): Aggregate<Computed<Present<V>, Present<V>, number>, Expression<V>>;
  avg<S>(this: S): Aggregate<Computed<Of<S>, Of<S>, number>, S>;
}

const KEY: Parameter = (operand) => {
  const term = COMPARABLE(operand);
  return { ...term, node: asKey(term.node) };
};

export const AGGREGATES = {
  count: {
    reads: 'group',
    takes: [ANYTHING],
    gives: { kind: 'safeInt' },
    nulls: 'never',
    sql: ([x], { over }) => `count(${x})${over}`,
  },
  countDistinct: {
    reads: 'group',
    takes: [KEY],
    gives: { kind: 'safeInt' },
    nulls: 'never',
    spark([x], { over, operands: [{ type }], cast }) {
      if (!over) return `count(DISTINCT ${x})`;
      // No window of Spark's takes DISTINCT, and its sets hold each NaN apart.
      const key = isFloating(type) ? cast(x, { kind: 'string' }) : x;
      return cast(`size(collect_set(${key})${over})`);
    },
    duckdb: ([x], { over }) => `count(DISTINCT ${x})${over}`,
  },
  sum: {
    reads: 'group',
    takes: [NUMBER],
    gives(x) {
      const { type } = x.node;
      if (type.kind === 'decimal') return decimal(type.precision + 10, type.scale);
      return numberShape(isInteger(type) ? LONG : DOUBLE, [x]);
    },
    casts: (_, result) => (result.kind === 'decimal' ? [] : [result]),
    sql: ([x], { over, cast }) => cast(`sum(${x})${over}`),
  },
  avg: {
    reads: 'group',
    takes: [NUMBER],
    gives({ node: { type } }): Shape {
      if (type.kind !== 'decimal') return { kind: 'double' };
      return decimal(type.precision + 4, Math.min(type.scale + 4, 38));
    },
    casts: ([{ node }], result) =>
      result.kind === 'decimal' || node.type.kind === 'long' ? [] : [result],
    spark([x], call) {
      const { over, cast, operands } = call;
      if (operands[0].type.kind !== 'long') return cast(`avg(${x})${over}`);
      return mean(`sum(${cast(x, asDecimal(LONG))})${over}`, x, call);
    },
    duckdb([x], call) {
      const { type, over, operands } = call;
      const sum = `sum(${x})${over}`;
      if (type.kind === 'decimal') return quotient([sum, `count(${x})${over}`], call);
      if (operands[0].type.kind !== 'long') return `avg(${x})${over}`;
      // A HUGEINT that is cast straight to a double is rounded twice.
      return mean(`CAST(${sum} AS VARCHAR)`, x, call);
    },
  },
  min: extreme('min'),
  max: extreme('max'),
  collectList: {
    reads: 'group',
    takes: [ANYTHING],
    gives: ({ shape }) => ({ kind: 'array', of: nonNullShape(shape) }),
    nulls: 'never',
    spark([x], call) {
      const list = `collect_list(${x})${call.over}`;
      return isSorted(call) ? `sort_array(${list})` : list;
    },
    duckdb([x], call) {
      const list = `coalesce(list(${x}) FILTER (WHERE ${x} IS NOT NULL)${call.over}, [])`;
      return isSorted(call) ? `list_sort(${list}, 'ASC')` : list;
    },
  },
  where(x, test) {
    const term = termOfOperand(x);
    if (![...nodesIn(term.node)].some(isAggregate))
      throw queryMismatch(
        'type_mismatch',
        term.path,
        'where() follows an aggregate, such as sum()',
      );
    const isKept = CONDITION(operandOf(test)).node;
    // DuckDB's FILTER would compute the operand of the other rows too.
    const guarded = (value: Node): Node =>
      call('if', value.type, isKept, value, literal(value.type, null));
    const node = replaced(term.node, (one) =>
      isAggregate(one) ? { ...one, args: one.args.map(guarded) } : undefined,
    );
    return { ...term, node, shape: shapeOfNoRows(term) };
  },
} satisfies Entries<Aggregates & Extremes & Sums>;

/** The average of BIGINTs, from their exact sum. As doubles, they would be rounded before they cancel. */
function mean(sum: string, x: string, { over, cast }: Call): string {
  return `(${cast(sum)} / nullif(count(${x})${over}, 0))`;
}

function extreme(name: 'min' | 'max'): Definition {
  return {
    reads: 'group',
    takes: [KEY],
    gives: comparableShapeOf,
    sql: ([x], { over }) => `${name}(${x})${over}`,
  };
}

/** The engines gather values in different orders, and sort only plain ones alike. */
function isSorted({ type, over }: Call): boolean {
  return isAtomic((type as ArrayType).elementType) && !over.includes('ORDER BY');
}

/** The shape of a result of aggregates that may have been given no rows. */
export function shapeOfNoRows({ node, shape }: Pick<Term, 'node' | 'shape'>): Shape {
  return node.op === 'call' && node.definition.nulls === 'never' ? shape : orNull(shape);
}
