// The functions that are exports of `rowsmith/dataset`, and no methods.
import { AGGREGATES } from '../functions/aggregates.js';
import { chosen, type Branch } from '../functions/choice.js';
import { applied, called, type Definition } from '../functions/entry.js';
import { setting } from '../functions/parameters.js';
import { RANKS } from '../functions/windows.js';
import type { Merged, Outcome, When } from '../functions/choice.js';
import type { Unwindowed } from '../functions/windows.js';
import { expressionOf } from './builder.js';
import { operandOf } from './handles.js';
import { NULL, termOfOperand, type Operand } from './term.js';
import type { Count, Expr, Leaf, LevelOf, NullOf, Of } from './types.js';
import type { Test, ValueOf, Widened } from './types.js';

/** The number of rows in a group. */
export function count(): Count {
  return expressionOf(applied(AGGREGATES.count, setting(1), [])) as Count;
}

/** A value as an expression, for where one has to come first: `lit(1).sub(o.discount)`. */
export function lit<V extends Leaf | null>(value: V): Expr<Widened<V>, never>;
export function lit(value: unknown): object {
  if (value === null) return expressionOf(NULL);
  return expressionOf(termOfOperand({ value }), { plain: { value } });
}

/** The value of the first branch whose test is true. No other branch is computed for that row. */
export function when<C extends Test, O extends Outcome<never>>(
  test: C,
  value: O,
): When<Merged<Of<O>, never>, NullOf<ValueOf<O>>, LevelOf<C | O>>;
export function when(test: unknown, value: unknown): object {
  return choice([[operandOf(test), outcomeOf(value)]]);
}

function choice(branches: readonly Branch[]): object {
  return expressionOf(chosen(branches, NULL), {
    methods: {
      when: (test, value) => choice([...branches, [operandOf(test), outcomeOf(value)]]),
      otherwise: (value) => expressionOf(chosen(branches, outcomeOf(value))),
    },
  });
}

function outcomeOf(value: unknown): Operand {
  return value === null ? NULL : operandOf(value);
}

/** A row's place in its window, from 1. Ties share a place, and leave a gap after it. */
export function rank(): Unwindowed<number> {
  return ranked(RANKS.rank);
}

/** `rank`, without the gaps. */
export function denseRank(): Unwindowed<number> {
  return ranked(RANKS.denseRank);
}

/** A row's place in its window, from 1. Ties are numbered in no fixed order. */
export function rowNumber(): Unwindowed<number> {
  return ranked(RANKS.rowNumber);
}

function ranked(definition: Definition): Unwindowed<number> {
  return expressionOf(called(definition, [])) as Unwindowed<number>;
}
