// These are the plan's own operators, which a source may take as a filter.
import { operandOf } from '../expression/handles.js';
import { commonType, sideBySide, unified } from '../expression/operands.js';
import { derived, termOfOperand, type Operand, type Term } from '../expression/term.js';
import type { Expr, Expression, Gives, Of, OperandFor, PlainFor } from '../expression/types.js';
import type { LevelOf, Present, Test, ValueOf, Widened } from '../expression/types.js';
import { isAmong } from '../plan/list.js';
import { BOOLEAN, cast, condition, literal, type Comparison, type Node } from '../plan/node.js';
import type { Composition, Entries } from './entry.js';
import { CONDITION } from './parameters.js';

export interface NullTests {
  isNull<L>(this: Expression<unknown, L>): Expr<boolean, L>;
  isNotNull<L>(this: Expression<unknown, L>): Expr<boolean, L>;
}

export interface Comparisons {
  eq<O extends OperandFor<Present<V>>, V = ValueOf<this>, L = LevelOf<this>>(
    this: Expression<V, L>,
    other: O,
  ): Gives<boolean, Expression<V, L> | O>;
  ne<O extends OperandFor<Present<V>>, V = ValueOf<this>, L = LevelOf<this>>(
    this: Expression<V, L>,
    other: O,
  ): Gives<boolean, Expression<V, L> | O>;
  lt<O extends OperandFor<Widened<Present<V>>>, V = ValueOf<this>, L = LevelOf<this>>(
    this: Expression<V, L>,
    other: O,
  ): Gives<boolean, Expression<V, L> | O>;
  lte<O extends OperandFor<Widened<Present<V>>>, V = ValueOf<this>, L = LevelOf<this>>(
    this: Expression<V, L>,
    other: O,
  ): Gives<boolean, Expression<V, L> | O>;
  gt<O extends OperandFor<Widened<Present<V>>>, V = ValueOf<this>, L = LevelOf<this>>(
    this: Expression<V, L>,
    other: O,
  ): Gives<boolean, Expression<V, L> | O>;
  gte<O extends OperandFor<Widened<Present<V>>>, V = ValueOf<this>, L = LevelOf<this>>(
    this: Expression<V, L>,
    other: O,
  ): Gives<boolean, Expression<V, L> | O>;
  /** Both ends are included. */
  between<S, A extends OperandFor<Widened<Of<S>>>, B extends OperandFor<Widened<Of<S>>>>(
    this: S,
    least: A,
    most: B,
  ): Gives<boolean, S | A | B>;
  isIn<V, L>(
    this: Expression<V, L>,
    values: readonly PlainFor<Present<V>>[] | ReadonlySet<PlainFor<Present<V>>>,
  ): Gives<boolean, Expression<V, L>>;
}

export interface Logic {
  and<O extends boolean | Test, V = ValueOf<this>, L = LevelOf<this>>(
    this: Expression<V, L>,
    other: O,
  ): Gives<boolean, Expression<V, L> | O>;
  or<O extends boolean | Test, V = ValueOf<this>, L = LevelOf<this>>(
    this: Expression<V, L>,
    other: O,
  ): Gives<boolean, Expression<V, L> | O>;
  not<V, L>(this: Expression<V, L>): Gives<boolean, Expression<V, L>>;
}

export const CONDITIONS = {
  isNull,
  isNotNull: (x) => logic('not', [isNull(x)]),
  eq: comparison('='),
  ne: comparison('<>'),
  lt: comparison('<'),
  lte: comparison('<='),
  gt: comparison('>'),
  gte: comparison('>='),
  between: (x, least, most) =>
    logic('and', [comparison('>=')(x, least), comparison('<=')(x, most)]),
  isIn(x, values) {
    if (typeof values === 'string') throw new TypeError('isIn takes a list, not a string');
    const operands = [x, ...Array.from(values as Iterable<unknown>, (value) => operandOf(value))];
    // As in Spark, not even a null is in an empty list.
    if (operands.length === 1) return logic('and', [isNull(x), truth(literal(BOOLEAN, false))]);
    const terms = sideBySide(operands);
    const [node, ...members] = terms.map((term) => term.node);
    return derived(isAmong(cast(node, commonType(terms)), members), { kind: 'boolean' }, terms);
  },
  and: (x, other) => logic('and', [x, operandOf(other)]),
  or: (x, other) => logic('or', [x, operandOf(other)]),
  not: (x) => logic('not', [x]),
} satisfies Entries<NullTests & Comparisons & Logic>;

function isNull(operand: Operand): Term {
  const { node, path } = termOfOperand(operand);
  return { ...truth(condition('isNull', node)), path };
}

function truth(node: Node): Term {
  return { node, shape: { kind: 'boolean' }, path: [] };
}

function comparison(op: Comparison): Composition {
  return (x, other) => tested(op, unified([x, operandOf(other)]));
}

function logic(op: 'and' | 'or' | 'not', operands: readonly Operand[]): Term {
  return tested(
    op,
    operands.map((operand) => CONDITION(operand)),
  );
}

function tested(op: Comparison | 'and' | 'or' | 'not', terms: readonly Term[]): Term {
  return derived(condition(op, ...terms.map(({ node }) => node)), { kind: 'boolean' }, terms);
}
