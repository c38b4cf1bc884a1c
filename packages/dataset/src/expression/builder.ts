import { isNullable, type Shape } from '#encoder';
import { memberNamed, membersOfStruct, type Member } from '../frame/frame.js';
import { BOOLEAN, literal, type Arithmetic, type Comparison } from '../plan/node.js';
import * as operators from './operators.js';
import { orNull, nonNullShape, type Term } from './term.js';

/** Told of each term that a callback makes. */
export type TermListener = (term: Term) => void;

const terms = new WeakMap<object, Term>();

export function termOf(value: unknown): Term | undefined {
  return terms.get(value as object);
}

export class SortOrder {
  readonly term: Term;
  readonly isDescending: boolean;

  constructor(term: Term, isDescending: boolean) {
    this.term = term;
    this.isDescending = isDescending;
  }
}

/** An `Expr`, whose types say which of its methods apply. Each checks that again. */
export function expressionOf(term: Term, onTerm: TermListener): object {
  onTerm(term);
  const next = (result: Term): object => expressionOf(result, onTerm);
  const operand = (value: unknown, isArithmetic = false): Term =>
    termOf(value) ?? operators.valueBeside(term, value, isArithmetic);
  const compare = (op: Comparison) => (other: unknown) =>
    next(operators.compare(op, [term, operand(other)]));
  const calculate = (op: Arithmetic) => (other: unknown) =>
    next(operators.calculate(op, term, operand(other, true)));
  const logic = (op: 'and' | 'or') => (other: unknown) =>
    next(operators.logic(op, [term, operand(other)]));

  const methods = {
    eq: compare('='),
    ne: compare('<>'),
    lt: compare('<'),
    lte: compare('<='),
    gt: compare('>'),
    gte: compare('>='),
    isIn(values: Iterable<unknown>) {
      if (typeof values === 'string') throw new TypeError('isIn takes a list, not a string');
      const members = Array.from(values, (value) => operand(value));
      if (members.length > 0) return next(operators.isIn(term, members));
      // As in Spark, not even a null is in an empty list. The term stays, to show that it is used.
      const never = { ...term, node: literal(BOOLEAN, false), shape: { kind: 'boolean' } } as const;
      return next(operators.logic('and', [never, operators.isNull(term)]));
    },
    and: logic('and'),
    or: logic('or'),
    not: () => next(operators.logic('not', [term])),
    add: calculate('+'),
    sub: calculate('-'),
    mul: calculate('*'),
    div: calculate('/'),
    toNumber: () => next(operators.toNumber(term)),
    isNull: () => next(operators.isNull(term)),
    isNotNull: () => next(operators.logic('not', [operators.isNull(term)])),
    coalesce: (other: unknown) => next(operators.coalesce(term, operand(other))),
    count: () => next(operators.countOf('count', term)),
    countDistinct: () => next(operators.countOf('countDistinct', term)),
    sum: () => next(operators.summarize('sum', term)),
    avg: () => next(operators.summarize('avg', term)),
    min: () => next(operators.summarize('min', term)),
    max: () => next(operators.summarize('max', term)),
    asc: () => new SortOrder(term, false),
    desc: () => new SortOrder(term, true),
    [Symbol.toPrimitive](): never {
      throw new TypeError(
        `${term.path.join('.')} is an expression, which has no value here; in place of >, === or +, use .gt(), .eq() or .add()`,
      );
    },
  };

  const held = nonNullShape(term.shape);
  const struct = held.kind === 'adapted' ? held.of : held;
  const expression =
    struct.kind === 'struct' || struct.kind === 'tuple'
      ? fieldExpressions(membersOfStruct(struct, term.node), onTerm, term, methods)
      : methods;
  terms.set(expression, term);
  return expression;
}

export function termOfMember({ key, node, shape, optional }: Member, parent?: Term): Term {
  const own = optional ? orUndefined(shape) : shape;
  const mayBeNull = parent !== undefined && isNullable(parent.shape);
  return { node, shape: mayBeNull ? orNull(own) : own, path: [...(parent?.path ?? []), key] };
}

function orUndefined(shape: Shape): Shape {
  const takesNull = shape.kind === 'nullable' && shape.empty !== 'undefined';
  return { kind: 'nullable', of: nonNullShape(shape), empty: takesNull ? 'either' : 'undefined' };
}

/** An object with an expression for each member. A field hides a method of the same name. */
export function fieldExpressions(
  members: readonly Member[],
  onTerm: TermListener,
  parent?: Term,
  methods: Readonly<Record<PropertyKey, unknown>> = {},
): object {
  const keys = new Set(members.map(({ key }) => key));
  return new Proxy(Object.fromEntries([...keys].map((key) => [key, undefined])), {
    get(_, key) {
      if (typeof key === 'symbol' || (!keys.has(key) && Object.hasOwn(methods, key))) {
        return methods[key];
      }
      return expressionOf(termOfMember(memberNamed(members, key, parent?.path), parent), onTerm);
    },
  });
}
