import ts from 'typescript';
import { isImplementation, type Implementation } from '../flow/functions.js';
import { against } from '../flow/guards.js';
import { mentionsOf, assignmentTo } from '../flow/mentions.js';
import { reaching } from '../flow/reaching.js';
import { bindingKey, referenceOf } from '../flow/reference.js';
import {
  declarationOf,
  isAccess,
  isDefaulting,
  keyOf,
  keyText,
  operandOf,
  type Access,
} from '../flow/syntax.js';
import { optionType } from '../types/option-type.js';
import { ITEM, RESULT, field } from '../types/path.js';
import { isVerdict } from '../types/shapes.js';
import { argumentsOf, isInvocation } from '../types/signatures.js';
import { called } from './application.js';
import { isSeenBy } from './calls.js';
import { allowsFor, isDeclaredFor } from './declared.js';
import type { Route, Search } from './search.js';

const { SyntaxKind } = ts;

/**
 * Whether any code can mistake the null at `route` in this expression for a value. It cannot if
 * every use tests it, drops it, or puts it where a written type allows for it. A use that is not
 * known here counts as seeing it.
 */
export function isSeen(search: Search, node: ts.Expression, route: Route): boolean {
  if (search.budget.left-- <= 0) return true;
  if (isOnlyTested(node) || (route.length === 0 && isGuarded(search, node))) return false;
  const { parent } = node;
  const onward = (at = route): boolean => isSeen(search, parent as ts.Expression, at);

  if (ts.isAssertionExpression(parent) || ts.isSatisfiesExpression(parent)) {
    return !isDeclaredFor(search, parent, route) && onward();
  }
  if (ts.isBinaryExpression(parent)) return isSeenInBinary(search, node, parent, route);
  if (operandOf(parent) === node || ts.isConditionalExpression(parent)) return onward();
  // `yield*` unwraps an Option or an Effect, as `await` does a promise.
  if (ts.isYieldExpression(parent) && parent.asteriskToken && route.length > 0) {
    return onward(route.slice(1));
  }
  // A line at the top of a file is how people try a rule out, and a REPL would print it.
  if (ts.isExpressionStatement(parent)) return ts.isSourceFile(parent.parent);
  if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) {
    const code = ts.findAncestor(parent, isImplementation);
    return !code || isSeenWhenReturned(search, code, route);
  }
  if (ts.isArrayLiteralExpression(parent)) {
    const { checker } = search.analysis;
    const isTuple = checker.isTupleType(checker.getTypeAtLocation(parent));
    return onward([isTuple ? field(parent.elements.indexOf(node)) : ITEM, ...route]);
  }
  if (ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent)) {
    return isSeenAsProperty(search, parent, route);
  }
  if (ts.hasOnlyExpressionInitializer(parent) && parent.initializer === node) {
    return isSeenUnderName(search, parent, route);
  }
  if (ts.isJsxExpression(parent)) {
    // Only a prop can be declared to expect it: as a child, a null renders where a value should.
    const prop =
      ts.isJsxAttribute(parent.parent) && search.analysis.checker.getContextualType(node);
    return !(prop && allowsFor(search, prop, route));
  }
  if (ts.isForOfStatement(parent) && ts.isVariableDeclarationList(parent.initializer)) {
    const [item] = parent.initializer.declarations;
    return route.at(0)?.kind !== 'item' || isSeenUnderName(search, item, route.slice(1));
  }
  if (isAccess(parent) && parent.expression === node) return isSeenByAccess(search, parent, route);
  if (!isInvocation(parent)) return true;
  if (parent.expression === node) return route.at(0)?.kind !== 'result' || onward(route.slice(1));
  return isSeenBy(
    search,
    called(search.analysis, parent, onward),
    argumentsOf(parent).indexOf(node),
    route,
  );
}

const COMPARISONS = new Set([
  SyntaxKind.EqualsEqualsToken,
  SyntaxKind.EqualsEqualsEqualsToken,
  SyntaxKind.ExclamationEqualsToken,
  SyntaxKind.ExclamationEqualsEqualsToken,
  SyntaxKind.InstanceOfKeyword,
]);

function isOnlyTested(node: ts.Expression): boolean {
  const { parent } = node;
  if (ts.isBinaryExpression(parent)) return COMPARISONS.has(parent.operatorToken.kind);
  if (ts.isConditionalExpression(parent)) return parent.condition === node;
  if (ts.isPrefixUnaryExpression(parent)) return parent.operator === SyntaxKind.ExclamationToken;
  return (
    ts.isTypeOfExpression(parent) ||
    ts.isVoidExpression(parent) ||
    ts.isIfStatement(parent) ||
    ts.isWhileStatement(parent) ||
    ts.isForStatement(parent) ||
    ts.isSwitchStatement(parent)
  );
}

function isGuarded({ analysis, empty }: Search, use: ts.Expression): boolean {
  if (!ts.isIdentifier(use) && !isAccess(use)) return false;
  const guard = against(analysis, empty, referenceOf(analysis, use), use);
  return !reaching(analysis, use, guard).original;
}

function isSeenInBinary(
  search: Search,
  node: ts.Expression,
  binary: ts.BinaryExpression,
  route: Route,
): boolean {
  const { left, operatorToken } = binary;
  const isOut = route.length === 0;
  if (node !== left && assignmentTo(left)) {
    if (allowsFor(search, search.analysis.checker.getTypeAtLocation(left), route)) return false;
    const target = declarationOf(search.analysis, left);
    return !target || isSeenUnderName(search, target, route);
  }
  if (isDefaulting(binary)) return !(node === left && isOut) && isSeen(search, binary, route);
  if (operatorToken.kind !== SyntaxKind.AmpersandAmpersandToken) return true;
  return (node !== left || isOut) && isSeen(search, binary, route);
}

function isSeenAsProperty(
  search: Search,
  { name, parent }: ts.ObjectLiteralElementLike,
  route: Route,
): boolean {
  const key = name && keyText(name);
  if (key === undefined || !ts.isObjectLiteralExpression(parent)) return true;
  return isSeen(search, parent, [field(key), ...route]);
}

/** Through a variable, a parameter or a function, to each place that names it. */
export function isSeenUnderName(search: Search, name: ts.Declaration, route: Route): boolean {
  const isFunction = ts.isFunctionDeclaration(name);
  if (!isFunction && isDeclaredFor(search, name, route)) return false;

  const isLocal =
    isFunction ||
    ts.isVariableDeclaration(name) ||
    ts.isParameter(name) ||
    ts.isBindingElement(name);
  const isShared = ts.ModifierFlags.Export | ts.ModifierFlags.ParameterPropertyModifier;
  if (!isLocal || ts.getCombinedModifierFlags(name) & isShared) return true;
  // A Vue template reads the script's top level, and is out of sight.
  const isInTemplate =
    name.getSourceFile().fileName.endsWith('.vue') &&
    !ts.findAncestor(name.parent, ts.isFunctionLike);
  if (!name.name || isInTemplate) return true;
  if (!ts.isIdentifier(name.name)) return isSeenInPattern(search, name.name, route);
  const reads = mentionsOf(
    search.analysis,
    name,
    (mention) =>
      !assignmentTo(mention) &&
      !ts.isTypePredicateNode(mention.parent) &&
      !ts.isTypeQueryNode(mention.parent),
  );
  // The code that will read it may not be written yet.
  if (reads.length === 0) return !ts.isParameter(name);
  return reads.some((read) => isSeen(search, read as ts.Expression, route));
}

function isSeenInPattern(search: Search, pattern: ts.BindingPattern, route: Route): boolean {
  const step = route.at(0);
  if (step?.kind !== 'field' || !ts.isObjectBindingPattern(pattern)) return true;
  return pattern.elements.some((element) =>
    element.dotDotDotToken
      ? isSeenUnderName(search, element, route)
      : bindingKey(element) === step.key && isSeenUnderName(search, element, route.slice(1)),
  );
}

function isSeenWhenReturned(search: Search, code: Implementation, route: Route): boolean {
  // The second type argument of `Generator` is what it returns.
  const inResult: Route = code.asteriskToken ? [{ kind: 'item', slot: 1 }, ...route] : route;
  // Of a null that is out of its Some, a nullable result says no more than the compiler demands.
  if (route.length > 0 && isDeclaredFor(search, code, inResult)) return false;
  const caller = search.frames.get(code);
  if (caller) return caller(inResult);
  const inFunction = [RESULT, ...inResult];
  if (ts.isMethodDeclaration(code)) return isSeenAsProperty(search, code, inFunction);
  return ts.isArrowFunction(code) || ts.isFunctionExpression(code)
    ? isSeen(search, code, inFunction)
    : isSeenUnderName(search, code, inFunction);
}

function isSeenByAccess(search: Search, access: Access, route: Route): boolean {
  const { analysis } = search;
  const [step, ...rest] = route;
  const key = keyOf(access);
  if (route.length === 0) return !access.questionDotToken;
  const { parent } = access;
  const isMethod = ts.isCallExpression(parent) && parent.expression === access;
  if (step.kind === 'field' && key !== undefined) {
    // A method can read the other fields through `this`.
    return key === step.key ? isSeen(search, access, rest) : isMethod;
  }
  if (isMethod) {
    const method = called(analysis, parent, (at) => isSeen(search, parent, at));
    return isSeenBy(search, method, 'receiver', route);
  }
  const option = optionType(analysis, analysis.checker.getTypeAtLocation(access.expression));
  if (!option) return true;
  if (key === (option.field ?? 'value')) return isSeen(search, access, rest);
  // A tag, or a property such as `isJust` or `orNull`.
  const type = analysis.checker.getTypeAtLocation(access);
  return !(key === option.tag || isVerdict(type) || /^or(Null|Undefined)$/.test(key ?? ''));
}
