import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { NEITHER, UNDEFINED, admittedBy, spelledBy, type Nullish } from '../types/nullish.js';
import { typeArgumentsOf } from '../types/shapes.js';
import { spell, type Reference } from './reference.js';
import { contains, isAccess, isLastIndex, nameOf, receiverOf, resolved } from './syntax.js';

/** A read that is empty if the collection lacks what it asks for: `map.get(key)`, `queue.pop()`. */
export interface Read {
  readonly node: ts.Expression;
  readonly collection: string;
  /** The key; with none, any item will do. */
  readonly key?: string;
  /** The method that tests for the key, unless the collection is a record. */
  readonly test?: string | undefined;
  /** The empty values that mean only that there was nothing to read. */
  readonly absent: Nullish;
}

const { SyntaxKind } = ts;

/** The method that says whether each of these reads will find something. */
const TESTS = new Map<string | undefined, string>([
  ['get', 'has'],
  ['find', 'some'],
  ['findLast', 'some'],
  ['exec', 'test'],
  ['match', 'test'],
]);

export function readOf(analysis: Analysis, use: ts.Expression): Read | undefined {
  const node = resolved(analysis, use);
  const parts = ts.isOptionalChain(node) ? undefined : partsOf(node);
  const collection = parts && spell(analysis, parts.collection);
  if (!parts || collection === undefined) return undefined;
  const type = analysis.checker.getTypeAtLocation(parts.collection);
  const isCall = ts.isCallExpression(node);
  const entry = type.getStringIndexType();
  const item =
    entry ??
    type.getNumberIndexType() ??
    (isCall ? typeArgumentsOf(analysis, type).at(-1) : undefined);
  // `Headers` and `RegExp` are not generic, and give null if they find nothing.
  const result = isCall ? spelledBy(analysis.checker.getTypeAtLocation(node)) : NEITHER;
  const absent = item ? UNDEFINED & ~admittedBy(analysis, item) : result;
  const { key, test } = parts;
  if (item && !entry && test === undefined) {
    const isEnd = !key || key.getText() === '0' || isLastIndex(key);
    if (isEnd) return { node, collection, absent };
  }
  const spelling =
    key &&
    (ts.isPropertyAccessExpression(node) ? JSON.stringify(key.getText()) : spell(analysis, key));
  return spelling === undefined ? undefined : { node, collection, key: spelling, test, absent };
}

function partsOf(
  node: ts.Expression,
):
  | { collection: ts.Expression; key: ts.Expression | undefined; test?: string | undefined }
  | undefined {
  if (isAccess(node)) {
    const key = ts.isElementAccessExpression(node) ? node.argumentExpression : node.name;
    return { collection: node.expression, key };
  }
  const receiver = ts.isCallExpression(node) && receiverOf(node.expression);
  if (!receiver) return undefined;
  const name = nameOf(node.expression);
  const key = node.arguments.at(0);
  const test = TESTS.get(name);
  if (name === 'match') return key && { collection: key, key: receiver, test };
  return (test ?? /^(at|pop|shift)$/.test(name ?? ''))
    ? { collection: receiver, key, test }
    : undefined;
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
    const [collection, key] = (outcome && operandsOfKeyTest(test, read)) || [];
    isProved =
      (is(collection, read.collection) && is(key, read.key)) ||
      isInBounds(analysis, test, outcome, read);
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

/** What is ruled out in a loop over the keys themselves: `for (const key of map.keys())`. */
export function byKeys(
  analysis: Analysis,
  item: ts.Node,
  keys: ts.Expression | undefined,
  { read }: Reference,
): Nullish {
  if (!read || !keys || !ts.isCallExpression(keys) || nameOf(keys.expression) !== 'keys')
    return NEITHER;
  const collection = keys.arguments.at(0) ?? receiverOf(keys.expression);
  const { name } = item as ts.VariableDeclaration;
  const isProved =
    collection &&
    spell(analysis, collection) === read.collection &&
    ts.isIdentifier(name) &&
    spell(analysis, name) === read.key;
  return isProved && !mayBeEmptied(analysis, keys, read) ? read.absent : NEITHER;
}

function operandsOfKeyTest(
  test: ts.Expression,
  read: Read,
): (ts.Expression | undefined)[] | undefined {
  if (ts.isBinaryExpression(test) && test.operatorToken.kind === SyntaxKind.InKeyword) {
    return [test.right, test.left];
  }
  if (!ts.isCallExpression(test)) return undefined;
  const name = nameOf(test.expression);
  if (name === 'hasOwn') return [...test.arguments];
  const isMethod = name === (read.test ?? 'hasOwnProperty');
  return isMethod ? [receiverOf(test.expression), test.arguments.at(0)] : undefined;
}

/** `index < list.length`, or `index !== -1` of an index that was searched for in the list. */
function isInBounds(
  analysis: Analysis,
  test: ts.Expression,
  outcome: boolean,
  read: Read,
): boolean {
  if (!ts.isBinaryExpression(test) || spell(analysis, test.left) !== read.key) return false;
  const compare = COMPARE.get(test.operatorToken.kind);
  if (spell(analysis, test.right) === `${read.collection}.length`) {
    return compare?.(0, 0) === !outcome && compare(1, 0) === !outcome;
  }
  const search = resolved(analysis, test.left);
  const name = ts.isCallExpression(search) ? methodOn(analysis, search, read) : undefined;
  const bound = Number(test.right.getText());
  return (
    /^(find(Last)?Index|indexOf)$/.test(name ?? '') &&
    bound <= 0 &&
    compare?.(-1, bound) === !outcome
  );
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

/** Whether the collection may lose the value, or the key change, between the proof and the read. */
function mayBeEmptied(analysis: Analysis, proof: ts.Node, read: Read): boolean {
  const { node, collection, key } = read;
  const changes = (it: ts.Node): boolean => {
    if (ts.isCallExpression(it))
      return /^(pop|shift|splice|delete|clear)$/.test(methodOn(analysis, it, read) ?? '');
    const target = targetOf(it);
    const spelling = target ? spell(analysis, target) : undefined;
    return spelling !== undefined && [collection, `${collection}.length`, key].includes(spelling);
  };
  // A loop or a callback that starts after the proof may run many times, the read itself included.
  let repeated: ts.Node | undefined;
  let scope = node.parent;
  for (; !ts.isSourceFile(scope) && !contains(scope, proof); scope = scope.parent) {
    const isCallback = ts.isFunctionLike(scope) && ts.isCallExpression(scope.parent);
    // The proof is in a helper that this function calls.
    if (ts.isFunctionLike(scope) && !isCallback) break;
    if (isCallback || ts.isIterationStatement(scope, false)) repeated = scope;
  }
  const [from, to] = [contains(scope, proof) ? proof.end : scope.pos, repeated?.end ?? node.pos];
  const search = (it: ts.Node): boolean =>
    it.end > from &&
    it.pos < to &&
    ((it.end <= to && changes(it)) || !!ts.forEachChild(it, search));
  return search(scope);
}

/** What the node assigns to or deletes from. A `for` loop tests its index again after each step. */
function targetOf(node: ts.Node): ts.Expression | undefined {
  if (ts.isForStatement(node.parent)) return undefined;
  if (ts.isDeleteExpression(node)) return receiverOf(node.expression);
  if (ts.isPostfixUnaryExpression(node)) return node.operand;
  if (!ts.isBinaryExpression(node)) return undefined;
  const { kind } = node.operatorToken;
  return kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment
    ? node.left
    : undefined;
}

function methodOn(analysis: Analysis, call: ts.CallExpression, read: Read): string | undefined {
  const receiver = receiverOf(call.expression);
  return receiver && spell(analysis, receiver) === read.collection
    ? nameOf(call.expression)
    : undefined;
}
