import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { NEITHER, UNDEFINED, admittedBy, spelledBy, type Nullish } from '../types/nullish.js';
import { typeArgumentsOf } from '../types/shapes.js';
import { spell, type Reference } from './reference.js';
import { bare, isAccess, isLastIndex, keyOf, nameOf, receiverOf, resolved } from './syntax.js';

/** A read that is empty if the collection lacks what it asks for: `map.get(key)`, `queue.pop()`. */
export interface Read {
  readonly node: ts.Expression;
  readonly collection: string;
  /** The key; with none, any item will do. */
  readonly key: string | undefined;
  /** The empty values that mean only that there was nothing to read. */
  readonly absent: Nullish;
}

const { SyntaxKind } = ts;

export function readOf(analysis: Analysis, use: ts.Expression): Read | undefined {
  const node = resolved(analysis, use);
  const isCall = ts.isCallExpression(node);
  const access = isCall ? bare(node.expression) : node;
  if (!isAccess(access) || ts.isOptionalChain(node)) return undefined;
  if (isCall && !/^(get|at|pop|shift)$/.test(keyOf(access) ?? '')) return undefined;
  const collection = spell(analysis, access.expression);
  if (collection === undefined) return undefined;

  const operand = isCall
    ? node.arguments.at(0)
    : ts.isElementAccessExpression(access)
      ? access.argumentExpression
      : undefined;
  const isEnd = operand ? operand.getText() === '0' || isLastIndex(operand) : isCall;
  const type = analysis.checker.getTypeAtLocation(access.expression);
  const isList = type.getNumberIndexType() !== undefined && !type.getStringIndexType();
  const key = operand ? spell(analysis, operand) : JSON.stringify(keyOf(access));
  if (isList ? !isEnd : key === undefined) return undefined;

  const item =
    isCall && !isList
      ? typeArgumentsOf(analysis, type).at(-1)
      : (type.getStringIndexType() ?? type.getNumberIndexType());
  // `Headers` and `URLSearchParams` are not generic, and give null for a missing key.
  const result = isCall ? spelledBy(analysis.checker.getTypeAtLocation(node)) : NEITHER;
  const absent = item ? UNDEFINED & ~admittedBy(analysis, item) : result;
  return { node, collection, key: isList ? undefined : key, absent };
}

/** What is ruled out once `map.has(key)`, `key in record` or `list.length > 0` has had `outcome`. */
export function byPresence(
  analysis: Analysis,
  test: ts.Expression,
  outcome: boolean,
  reference: Reference,
): Nullish {
  const { read } = reference;
  if (!read) return NEITHER;
  const is = (node: ts.Expression | undefined, spelling: string): boolean =>
    !!node && spell(analysis, node, reference.bindings) === spelling;
  let isProved: boolean;
  if (read.key === undefined) {
    isProved = is(lengthProvedBy(test, outcome), `${read.collection}.length`);
  } else {
    const [collection, key] = (outcome && operandsOfKeyTest(test)) || [];
    isProved = is(collection, read.collection) && is(key, read.key);
  }
  return isProved && !mayBeEmptied(analysis, test, read) ? read.absent : NEITHER;
}

/** What is ruled out once `map.set(key, …)` or `list.push(…)` has run. */
export function byInsertion(analysis: Analysis, node: ts.Expression, { read }: Reference): Nullish {
  if (!read || !ts.isCallExpression(node) || node.arguments.length === 0) return NEITHER;
  const name = methodOn(analysis, node, read);
  const isInserted =
    read.key === undefined
      ? (name === 'push' || name === 'unshift') && !ts.isSpreadElement(node.arguments[0])
      : name === 'set' && spell(analysis, node.arguments[0]) === read.key;
  return isInserted && !mayBeEmptied(analysis, node, read) ? read.absent : NEITHER;
}

function operandsOfKeyTest(test: ts.Expression): (ts.Expression | undefined)[] | undefined {
  if (ts.isBinaryExpression(test) && test.operatorToken.kind === SyntaxKind.InKeyword) {
    return [test.right, test.left];
  }
  if (!ts.isCallExpression(test)) return undefined;
  const name = nameOf(test.expression);
  if (name === 'hasOwn') return [...test.arguments];
  const isMethod = name === 'has' || name === 'hasOwnProperty';
  return isMethod ? [receiverOf(test.expression), test.arguments.at(0)] : undefined;
}

const COMPARE = new Map<ts.SyntaxKind, (a: number, b: number) => boolean>([
  [SyntaxKind.GreaterThanToken, (a, b) => a > b],
  [SyntaxKind.GreaterThanEqualsToken, (a, b) => a >= b],
  [SyntaxKind.LessThanToken, (a, b) => a < b],
  [SyntaxKind.LessThanEqualsToken, (a, b) => a <= b],
  [SyntaxKind.EqualsEqualsToken, (a, b) => a === b],
  [SyntaxKind.EqualsEqualsEqualsToken, (a, b) => a === b],
  [SyntaxKind.ExclamationEqualsToken, (a, b) => a !== b],
  [SyntaxKind.ExclamationEqualsEqualsToken, (a, b) => a !== b],
]);

/** The operand that cannot be 0, since the test would then have had the other outcome. */
function lengthProvedBy(test: ts.Expression, outcome: boolean): ts.Expression | undefined {
  if (!ts.isBinaryExpression(test)) return outcome ? test : undefined;
  const { left, operatorToken, right } = test;
  const compare = COMPARE.get(operatorToken.kind);
  if (ts.isNumericLiteral(right))
    return compare?.(0, Number(right.text)) === !outcome ? left : undefined;
  return ts.isNumericLiteral(left) && compare?.(Number(left.text), 0) === !outcome
    ? right
    : undefined;
}

/** Whether something is taken out of the collection between the proof and the read. */
function mayBeEmptied(analysis: Analysis, proof: ts.Node, read: Read): boolean {
  const removes = (node: ts.Node): boolean => {
    if (node.end <= proof.end || node.pos >= read.node.pos) return false;
    const name = ts.isCallExpression(node) ? methodOn(analysis, node, read) : undefined;
    return /^(pop|shift|splice|delete|clear)$/.test(name ?? '') || !!ts.forEachChild(node, removes);
  };
  return proof.getSourceFile() === read.node.getSourceFile() && removes(proof.getSourceFile());
}

function methodOn(analysis: Analysis, call: ts.CallExpression, read: Read): string | undefined {
  const receiver = receiverOf(call.expression);
  return receiver && spell(analysis, receiver) === read.collection
    ? nameOf(call.expression)
    : undefined;
}
