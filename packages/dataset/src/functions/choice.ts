// Functions that give one of their operands.
import { isNullable, type Shape } from '#encoder';
import { operandOf } from '../expression/handles.js';
import { anchorOf, beside, commonType, comparableShapeOf } from '../expression/operands.js';
import { sharedShape, sideBySide } from '../expression/operands.js';
import { orNull, pathOf, type Operand, type Term } from '../expression/term.js';
import type { AnyDecimal, Expr, IsDecimal, LevelOf, NullOf, Numbers } from '../expression/types.js';
import type { Of, OperandFor, Test, ValueOf, Widened } from '../expression/types.js';
import type { Expression, ExpressionOf, Leaf, PlainFor, Present } from '../expression/types.js';
import { call, cast, type Node } from '../plan/node.js';
import type { Entries } from './entry.js';
import { CONDITION, type Parameter } from './parameters.js';

/** The type of a value that is an `A` or a `B`. A plain string takes the type of what is beside it. */
export type Merged<A, B> =
  true extends IsDecimal<A | B>
    ? AnyDecimal
    : [A | B] extends [Numbers]
      ? bigint extends Widened<A | B>
        ? bigint
        : [A | B] extends [never]
          ? never
          : number
      : [keyof A] extends [keyof string]
        ? [B] extends [never]
          ? Widened<A>
          : Widened<B>
        : Widened<A | ([A] extends [never] ? B : never)>;

/** What a branch can give, after branches that give a `P`. */
export type Outcome<P> = null | ([P] extends [never] ? Leaf | Expression<unknown> : Alternative<P>);

type Alternative<P> = OperandFor<P> | ([P] extends [string] ? ExpressionOf<string> : never);

interface Branches<in out P, in out N, in out L> {
  when<C extends Test, O extends Outcome<P>>(
    test: C,
    value: O,
  ): When<Merged<P, Of<O>>, N | NullOf<ValueOf<O>>, L | LevelOf<C | O>>;
  otherwise<O extends Outcome<P>>(
    value: O,
  ): Expr<Merged<P, Of<O>> | N | NullOf<ValueOf<O>>, L | LevelOf<O>>;
}

/** Without `otherwise`, it is null where no test is true. */
export type When<P, N, L> = Branches<P, N, L> & Expr<P | null, L>;

export interface Choices {
  /** This value, or `other` where it is null. */
  coalesce<
    O extends PlainFor<Widened<Present<V>>> | ExpressionOf<Widened<Present<V>>>,
    V = ValueOf<this>,
    L = LevelOf<this>,
  >(
    this: Expression<V, L>,
    other: O,
  ): Expr<Widened<Present<V>> | NullOf<ValueOf<O>>, L | LevelOf<O>>;
  /** This value, or null where it equals `other`. */
  nullIf<S, O extends OperandFor<Of<S>>>(this: S, other: O): Expr<Of<S> | null, LevelOf<S | O>>;
}

const ALIKE: Parameter = (operand, all = [operand]) => beside(operand, anchorOf(all));

export const CHOICES = {
  coalesce(x, other) {
    const { terms, nodes, shape } = outcomes([x, operandOf(other)]);
    const node = call('coalesce', nodes[0].type, ...nodes);
    return { node, shape: isNullable(terms[1].shape) ? orNull(shape) : shape, path: terms[0].path };
  },
  nullIf: {
    takes: [ALIKE, ALIKE],
    gives: comparableShapeOf,
    nulls: 'alsoWithoutNullOperands',
    casts: (operands) => operands.map(() => commonType(operands)),
    sql: ([x, other], { cast }) => cast(`CASE WHEN ${x} = ${other} THEN NULL ELSE ${x} END`),
  },
} satisfies Entries<Choices>;

export type Branch = readonly [test: Operand, outcome: Operand];

/** What `when` gives. */
export function chosen(branches: readonly Branch[], otherwise: Operand): Term {
  const tests = branches.map(([test]) => CONDITION(test));
  const { terms, nodes, shape } = outcomes([...branches.map(([, outcome]) => outcome), otherwise]);
  const args = nodes.flatMap((node, at) => (at < tests.length ? [tests[at].node, node] : [node]));
  return {
    node: call('if', nodes[0].type, ...args),
    shape: terms.some((term) => isNullable(term.shape)) ? orNull(shape) : shape,
    path: pathOf([...terms, ...tests]),
  };
}

/** Operands of which one becomes the result: their nodes, of one type, and its shape. */
export function outcomes(operands: readonly Operand[]): {
  terms: Term[];
  nodes: Node[];
  shape: Shape;
} {
  const terms = sideBySide(operands);
  const type = commonType(terms);
  return { terms, nodes: terms.map(({ node }) => cast(node, type)), shape: sharedShape(terms) };
}
