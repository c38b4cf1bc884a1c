import { cellShapeOf, dataTypeOf, isNullable, type LeafShape, type Shape } from '#encoder';
import { ValueError } from '#errors';
import { formatType, isAtomic, isInteger, isText, type AtomicType, type DataType } from '#schema';
import { queryMismatch } from '../frame/frame.js';
import { isAmong } from '../plan/list.js';
import {
  DOUBLE,
  LONG,
  asKey,
  call,
  cast,
  condition,
  isFloating,
  isSameType,
} from '../plan/node.js';
import type { Aggregate, Arithmetic, Comparison, Node } from '../plan/node.js';
import { asDecimal, decimal, decimalResult, isNumeric, widerType } from './numbers.js';
import {
  decimalShapeOf,
  derived,
  literalTerm,
  orNull,
  nonNullShape,
  shapeOfValue,
} from './term.js';
import type { Term } from './term.js';

const BOOLEAN_SHAPE: Shape = { kind: 'boolean' };
const OPAQUE: readonly Shape['kind'][] = ['bean', 'codec', 'union', 'json'];

export function isOpaque(shape: Shape): boolean {
  return OPAQUE.includes(nonNullShape(shape).kind);
}

/** The shape of a term that can be compared and sorted. */
export function comparableShapeOf({ shape, node, path }: Term): LeafShape {
  if (isAtomic(node.type) && !isOpaque(shape)) return nonNullShape(shape) as LeafShape;
  const what = isOpaque(shape) ? 'a class, a union, a codec or JSON' : formatType(node.type);
  const remedy = 'use one of its plain fields, a JavaScript function, or db.sql';
  throw queryMismatch('type_mismatch', path, `an expression cannot work with ${what}; ${remedy}`);
}

/** A leaf without the limits of a literal type, which a computed value need not keep to. */
function widened(leaf: LeafShape): Shape {
  if (leaf.kind === 'oneOf') return leaf.of ? { kind: leaf.of } : cellShapeOf(atomOf(leaf));
  return leaf.kind === 'template' || leaf.kind === 'templates' ? { kind: 'string' } : leaf;
}

function atomOf(leaf: LeafShape): AtomicType {
  return dataTypeOf(leaf) as AtomicType;
}

/** A value beside `term`. It takes the term's own type if it can, so that a filter reaches a file. */
export function valueBeside(term: Term, value: unknown, isArithmetic = false): Term {
  if (value === null || value === undefined) {
    throw new TypeError(`an operand cannot be ${String(value)}; to test for that, use .isNull()`);
  }
  const own = widened(comparableShapeOf(term));
  const isNumber = typeof value === 'number' || typeof value === 'bigint';
  if (own.kind === 'decimal' && (isNumber || typeof value === 'string')) {
    const text = String(value);
    const exact = decimalShapeOf(text) ?? own;
    return (isArithmetic ? undefined : fitted(text, own)) ?? literalTerm(text, exact, term.path);
  }
  if (!isNumber || !isNumeric(term.node.type)) return literalTerm(value, own, term.path);
  // A failed try costs an error, which adds up over a long list.
  const mayFit =
    own.kind === 'numberOrBigint' || (own.kind === 'bigint') === (typeof value === 'bigint');
  const same = isArithmetic || !mayFit ? undefined : fitted(value, own);
  return same ?? literalTerm(value, shapeOfValue(value), term.path);
}

function fitted(value: unknown, shape: Shape): Term | undefined {
  try {
    return literalTerm(value, shape);
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

/** The type that all the terms can be cast to, to be compared. */
export function commonType(terms: readonly Term[]): DataType {
  const hasBigint = terms.some((term) => widened(comparableShapeOf(term)).kind === 'bigint');
  return terms.reduce((type, { node }) => {
    if (isSameType(type, node.type) || node.type.kind === 'void') return type;
    if (type.kind === 'void') return node.type;
    const wider = isNumeric(type) && isNumeric(node.type) ? widerType(type, node.type) : undefined;
    if (wider && !(hasBigint && isFloating(wider))) return wider;
    throw mismatch(terms[0], type, node.type);
  }, terms[0].node.type);
}

function mismatch({ path }: Term, a: DataType, b: DataType): Error {
  const remedy = isNumeric(a) && isNumeric(b) ? '; to allow rounding, call .toNumber() first' : '';
  return queryMismatch(
    'type_mismatch',
    path,
    `${formatType(a)} does not go with ${formatType(b)}${remedy}`,
  );
}

export function compare(op: Comparison, terms: readonly Term[]): Term {
  const type = commonType(terms);
  const args = terms.map(({ node }) => cast(node, type));
  return derived({ ...condition(op), args }, BOOLEAN_SHAPE, terms);
}

export function isIn(term: Term, members: readonly Term[]): Term {
  const terms = [term, ...members];
  const nodes = members.map(({ node }) => node);
  return derived(isAmong(cast(term.node, commonType(terms)), nodes), BOOLEAN_SHAPE, terms);
}

export function logic(op: 'and' | 'or' | 'not', terms: readonly Term[]): Term {
  return derived(condition(op, ...terms.map(conditionOf)), BOOLEAN_SHAPE, terms);
}

export function conditionOf(term: Term): Node {
  const { node, path } = term;
  if (atomOf(comparableShapeOf(term)).kind === 'boolean') return node;
  throw queryMismatch('type_mismatch', path, `expected a condition, got ${formatType(node.type)}`);
}

export function isNull({ node, path }: Term): Term {
  return { node: condition('isNull', node), shape: BOOLEAN_SHAPE, path };
}

export function coalesce(a: Term, b: Term): Term {
  const type = commonType([a, b]);
  const shape = sharedShape(a, b, type);
  const node = call('coalesce', type, cast(a.node, type), cast(b.node, type));
  return { node, shape: isNullable(b.shape) ? orNull(shape) : shape, path: a.path };
}

/** What a value of `type` that came from either term is read as. */
export function sharedShape(a: Term, b: Term, type: DataType): Shape {
  const leaves = [a, b].map(comparableShapeOf);
  if (leaves[0] === leaves[1]) return leaves[0];
  if (isNumeric(type)) return numberShape(type, a, b);
  return isText(type)
    ? { kind: 'string' }
    : widened(leaves[0].kind === 'never' ? leaves[1] : leaves[0]);
}

/** A bigint stays one, and so does a number. */
function numberShape(type: DataType, a: Term, b: Term = a): Shape {
  const kinds = [a, b].map((term) => widened(comparableShapeOf(term)).kind);
  if (isFloating(type) && kinds.includes('bigint')) throw mismatch(a, a.node.type, b.node.type);
  if (type.kind !== 'long' || kinds.includes('bigint')) return cellShapeOf(type as AtomicType);
  return { kind: kinds.includes('numberOrBigint') ? 'numberOrBigint' : 'safeInt' };
}

function numberType(term: Term): DataType {
  const { node, path } = term;
  if (isNumeric(atomOf(comparableShapeOf(term)))) return node.type;
  throw queryMismatch('type_mismatch', path, `expected a number, got ${formatType(node.type)}`);
}

export function calculate(op: Arithmetic, a: Term, b: Term): Term {
  const wider = widerType(numberType(a), numberType(b));
  if (!wider) throw mismatch(a, a.node.type, b.node.type);
  if (wider.kind === 'decimal') {
    const [left, right] = [a, b].map(({ node }) => asDecimal(node.type));
    const type = decimalResult(op, left, right);
    return derived(call(op, type, cast(a.node, left), cast(b.node, right)), type, [a, b]);
  }
  const type = op === '/' ? DOUBLE : wider;
  const shape: Shape = op === '/' ? { kind: 'double' } : numberShape(type, a, b);
  return derived(call(op, type, cast(a.node, type), cast(b.node, type)), shape, [a, b]);
}

export function toNumber(term: Term): Term {
  numberType(term);
  return derived(cast(term.node, DOUBLE), { kind: 'double' }, [term]);
}

export function countOf(op: 'count' | 'countDistinct', term?: Term): Term {
  if (term && op === 'countDistinct') comparableShapeOf(term);
  const node = term
    ? call(op, LONG, op === 'count' ? term.node : asKey(term.node))
    : call(op, LONG);
  return { node, shape: { kind: 'safeInt' }, path: term?.path ?? [] };
}

export function summarize(op: Exclude<Aggregate, 'count' | 'countDistinct'>, term: Term): Term {
  if (op === 'min' || op === 'max') {
    return derived(call(op, term.node.type, asKey(term.node)), comparableShapeOf(term), [term]);
  }
  const from = numberType(term);
  if (from.kind === 'decimal') {
    const { precision, scale } = from;
    const type =
      op === 'sum'
        ? decimal(precision + 10, scale)
        : decimal(precision + 4, Math.min(scale + 4, 38));
    return derived(call(op, type, term.node), type, [term]);
  }
  const type = op === 'sum' && isInteger(from) ? LONG : DOUBLE;
  const shape: Shape = op === 'sum' ? numberShape(type, term) : { kind: 'double' };
  return derived(call(op, type, cast(term.node, type)), shape, [term]);
}
