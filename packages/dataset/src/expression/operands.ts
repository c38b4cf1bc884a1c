// How the operands of a function come to have types that go together.
import { cellShapeOf, dataTypeOf, type LeafShape, type Shape } from '#encoder';
import { ValueError } from '#errors';
import { formatType, isAtomic, isText, type AtomicType, type DataType } from '#schema';
import { queryMismatch } from '../frame/frame.js';
import { call, cast, condition, fail, isFloating, isSameType, literal } from '../plan/node.js';
import type { Node } from '../plan/node.js';
import { isNumeric, widerType } from './numbers.js';
import { decimalShapeOf, hasNoValues, isPlain, literalTerm, nonNullShape, orNull } from './term.js';
import { shapeOfValue, termOfOperand, type Operand, type Term } from './term.js';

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

/** A term's leaf without the limits of a literal type, which a computed value need not keep to. */
export function widenedShapeOf(term: Term): Shape {
  const leaf = comparableShapeOf(term);
  if (leaf.kind === 'oneOf')
    return leaf.of ? { kind: leaf.of } : cellShapeOf(dataTypeOf(leaf) as AtomicType);
  return isText(term.node.type) ? { kind: 'string' } : leaf;
}

/** Whether it is a null of no type, or a column in which inference found no value. */
export function isUntyped({ node, shape }: Pick<Term, 'node' | 'shape'>): boolean {
  return node.type.kind === 'void' || hasNoValues(shape);
}

/** An untyped term, as a null of `shape`. */
export function typedAs(term: Term, shape: Shape): Term {
  return { node: nullOfType(term, dataTypeOf(shape)), shape: orNull(shape), path: term.path };
}

/** The column's file is read again by each action, and may have values by then. */
export function nullOfType({ node, path }: Term, type: DataType): Node {
  if (isSameType(node.type, type)) return node;
  const message = 'it had no values when its type was inferred, and has now; call db.read again';
  const failure = fail(type, { code: 'type_mismatch', path, message });
  return call('if', type, condition('isNull', node), literal(type, null), failure);
}

/** The operand whose type the others take, if they have none of their own. */
export function anchorOf(operands: readonly Operand[]): Term {
  const typed = operands.find((one) => !isPlain(one) && !isUntyped(one));
  return termOfOperand(typed ?? operands.find(isPlain) ?? operands[0]);
}

/** An operand beside `anchor`. A value takes its very type if it can, so that a filter reaches a file. */
export function beside(operand: Operand, anchor: Term, isArithmetic = false): Term {
  const own = widenedShapeOf(anchor);
  if (!isPlain(operand)) return isUntyped(operand) ? typedAs(operand, own) : operand;
  const { value } = operand;
  const isNumber = typeof value === 'number' || typeof value === 'bigint';
  if (own.kind === 'decimal' && (isNumber || typeof value === 'string')) {
    const text = String(value);
    const exact = decimalShapeOf(text) ?? own;
    return (isArithmetic ? undefined : fitted(text, own)) ?? literalTerm(text, exact, anchor.path);
  }
  if (!isNumber || !isNumeric(anchor.node.type)) return literalTerm(value, own, anchor.path);
  // A failed try costs an error, which adds up over a long list.
  const mayFit =
    own.kind === 'numberOrBigint' || (own.kind === 'bigint') === (typeof value === 'bigint');
  const same = isArithmetic || !mayFit ? undefined : fitted(value, own);
  return same ?? literalTerm(value, shapeOfValue(value), anchor.path);
}

function fitted(value: unknown, shape: Shape): Term | undefined {
  try {
    return literalTerm(value, shape);
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

/** Each plain value among them takes the type of the expression that it stands beside. */
export function sideBySide(operands: readonly Operand[]): Term[] {
  const anchor = anchorOf(operands);
  return operands.map((operand) => beside(operand, anchor));
}

/** Operands that are to be compared, or of which one is to be chosen, each cast to their one type. */
export function unified(operands: readonly Operand[]): Term[] {
  const terms = sideBySide(operands);
  const type = commonType(terms);
  return terms.map((term) => ({ ...term, node: cast(term.node, type) }));
}

/** The type that all the terms can be cast to, to be compared. */
export function commonType(terms: readonly Term[]): DataType {
  const hasBigint = terms.some((term) => widenedShapeOf(term).kind === 'bigint');
  return terms.reduce((type, { node }) => {
    if (isSameType(type, node.type) || node.type.kind === 'void') return type;
    if (type.kind === 'void') return node.type;
    const wider = isNumeric(type) && isNumeric(node.type) ? widerType(type, node.type) : undefined;
    if (wider && !(hasBigint && isFloating(wider))) return wider;
    throw mismatch(terms[0], type, node.type);
  }, terms[0].node.type);
}

export function mismatch({ path }: Term, a: DataType, b: DataType): Error {
  const remedy = isNumeric(a) && isNumeric(b) ? '; to allow rounding, call .toNumber() first' : '';
  return queryMismatch(
    'type_mismatch',
    path,
    `${formatType(a)} does not go with ${formatType(b)}${remedy}`,
  );
}

/** What a value that came from any of these terms is read as. */
export function sharedShape(terms: readonly Term[]): Shape {
  const [first, ...rest] = terms.map(comparableShapeOf);
  if (rest.every((leaf) => leaf === first)) return first;
  const type = commonType(terms);
  return isNumeric(type) ? numberShape(type, terms) : widenedShapeOf(anchorOf(terms));
}

/** A bigint stays one, and so does a number. */
export function numberShape(type: DataType, terms: readonly Term[]): Shape {
  const kinds = terms.map((term) => widenedShapeOf(term).kind);
  const [a, b = a] = terms;
  if (isFloating(type) && kinds.includes('bigint')) throw mismatch(a, a.node.type, b.node.type);
  if (type.kind !== 'long' || kinds.includes('bigint')) return cellShapeOf(type as AtomicType);
  return { kind: kinds.includes('numberOrBigint') ? 'numberOrBigint' : 'safeInt' };
}
