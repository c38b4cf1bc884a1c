import { isNullable, type Int, type Shape } from '#encoder';
import { operandOf } from '../expression/handles.js';
import { isOpaque, isUntyped, typedAs, unified } from '../expression/operands.js';
import { nonNullShape, termOfOperand, type Term } from '../expression/term.js';
import type { Expr, Gives, ItemOf, LevelOf, NullOf, Of } from '../expression/types.js';
import type { OperandFor, OrNull, Present, WholeOperand } from '../expression/types.js';
import { itemOf, listOf } from '../plan/containers.js';
import { INT } from '../plan/node.js';
import { called, type Definition, type Entries } from './entry.js';
import { ANYTHING, INTEGER, wrongKind, type Parameter } from './parameters.js';

type Item<S> = ItemOf<Of<S>>;

export interface ArrayFunctions {
  size<S>(this: S): Gives<Int, S>;
  /** It is null, and not false, where a null item might be the one. */
  contains<S, O extends OperandFor<Present<Item<S>>>>(
    this: S,
    item: O,
  ): Gives<boolean | NullOf<Item<S>>, S | O>;
  /** From 0, or if `index` is negative, from the end. It is null where there is no such item. */
  at<S, O extends WholeOperand>(this: S, index: O): Expr<OrNull<Item<S>>, LevelOf<S | O>>;
}

export const ARRAY: Parameter = (operand) => {
  const term = termOfOperand(operand);
  if (isUntyped(term)) return typedAs(term, { kind: 'array', of: nonNullShape(term.shape) });
  if (term.node.type.kind === 'array' && !isOpaque(term.shape)) return term;
  throw wrongKind('a plain array', term);
};

export const ARRAYS = {
  size: {
    takes: [ARRAY],
    gives: { kind: 'int' },
    spark: ([x]) => `array_size(${x})`,
    duckdb: ([x], { cast }) => cast(`len(${x})`),
  },
  contains(x, value) {
    const array = ARRAY(x);
    const shape = itemShapeOf(array);
    const [, item] = unified([{ ...array, node: itemOf(array.node, 0), shape }, operandOf(value)]);
    const definition: Definition = {
      takes: [ARRAY, ANYTHING],
      gives: { kind: 'boolean' },
      ...(isNullable(shape) && { nulls: 'alsoWithoutNullOperands' }),
      casts: () => [listOf(item.node.type)],
      spark: (args) => `array_contains(${args.join(', ')})`,
      duckdb: ([list, one]) =>
        `(list_contains(${list}, ${one}) OR CASE WHEN list_count(${list}) = len(${list}) THEN false END)`,
    };
    return called(definition, [array, item]);
  },
  at: {
    takes: [ARRAY, INTEGER],
    gives: itemShapeOf,
    nulls: 'alsoWithoutNullOperands',
    casts: ([array]) => [array.node.type, INT],
    spark: ([x, index]) =>
      `get(${x}, CASE WHEN ${index} < 0 THEN array_size(${x}) + ${index} ELSE ${index} END)`,
    duckdb: ([x, index]) =>
      `list_extract(${x}, CASE WHEN ${index} < 0 THEN ${index} ELSE CAST(${index} AS BIGINT) + 1 END)`,
  },
} satisfies Entries<ArrayFunctions>;

/** Of a term that `ARRAY` has passed. */
export function itemShapeOf({ shape }: Term): Shape {
  const held = nonNullShape(shape);
  return ((held.kind === 'adapted' ? held.of : held) as Extract<Shape, { kind: 'array' | 'set' }>)
    .of;
}
