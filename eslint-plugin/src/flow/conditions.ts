import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import {
  BOTH,
  NEITHER,
  NULL,
  UNDEFINED,
  admittedBy,
  commonTo,
  spelledBy,
  unionOf,
  type Nullish,
} from '../types/nullish.js';
import { placesIn, type Place } from '../types/places.js';
import { callSignaturesOf, parameterTypes } from '../types/signatures.js';
import { implementationOf, returnsOf, type Implementation } from './functions.js';
import { ruledOutAt } from './guards.js';
import { byPresence } from './presence.js';
import {
  MOST_CALLS,
  SUBJECT,
  asSubject,
  isInReach,
  isReferenceTo,
  within,
  type Reference,
} from './reference.js';
import { refusedBy, successOf } from './schemas.js';
import { bare, isAccess, nameOf, resolved } from './syntax.js';

const { SyntaxKind } = ts;

/** Standard functions that are false of null, and have no type guard to say so. */
const FALSE_OF_NULL = /^(Boolean|includes|has|test|isFinite|isInteger|isSafeInteger)$/;

const NEGATES = /^(not|negate|complement)$/;

/** Bounds the chase through constants, which may name each other. */
const DEEPEST = 12;

/**
 * The empty values that `reference` cannot be once `condition` has had `outcome`. The compiler
 * narrows most types itself, but not `any`, and not a type that already denies being null.
 */
export function ruledOut(
  analysis: Analysis,
  condition: ts.Expression,
  outcome: boolean,
  reference: Reference,
  depth = 0,
): Nullish {
  const node = bare(condition);
  const given = (part: ts.Expression, result: boolean): Nullish =>
    depth > DEEPEST ? NEITHER : ruledOut(analysis, part, result, reference, depth + 1);

  if (dereferences(analysis, node, reference)) return BOTH;
  if (isChainOn(analysis, node, reference)) return outcome ? BOTH : NEITHER;
  if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken) {
    return given(node.operand, !outcome);
  }
  const present = byPresence(analysis, node, outcome, reference);
  if (present) return present;
  const parsed = successOf(analysis, node, outcome, reference);
  if (parsed) return refusedBy(analysis, parsed);
  if (ts.isIdentifier(node)) {
    const named = resolved(analysis, node);
    return named === node ? NEITHER : given(named, outcome);
  }
  if (ts.isCallExpression(node)) return byCall(analysis, node, outcome, reference);
  if (!ts.isBinaryExpression(node)) return NEITHER;

  const { left, right, operatorToken } = node;
  const isAnd = operatorToken.kind === SyntaxKind.AmpersandAmpersandToken;
  if (isAnd || operatorToken.kind === SyntaxKind.BarBarToken) {
    const both = given(left, isAnd) | given(right, outcome);
    return outcome === isAnd ? both : both & given(left, outcome);
  }
  if (operatorToken.kind === SyntaxKind.QuestionQuestionToken) {
    return outcome && right.kind === SyntaxKind.FalseKeyword ? given(left, true) : NEITHER;
  }
  return byComparison(analysis, node, outcome, reference);
}

/** The empty values that `spelling` cannot be once `predicate` has said `outcome` of the subject. */
export function ruledOutBy(
  analysis: Analysis,
  predicate: ts.Expression,
  outcome = true,
  spelling = SUBJECT,
  calls = 0,
): Nullish {
  if (calls >= MOST_CALLS) return NEITHER;
  const made = resolved(analysis, predicate);
  if (ts.isCallExpression(made) && NEGATES.test(nameOf(made.expression) ?? '')) {
    return unionOf(made.arguments, (it) => ruledOutBy(analysis, it, !outcome, spelling, calls + 1));
  }
  const known = spelling === SUBJECT ? bySignature(analysis, predicate, outcome) : NEITHER;
  const code = known !== BOTH && implementationOf(analysis, predicate);
  if (!code || code.parameters.length === 0) return known;
  const subject = { spelling, bindings: asSubject(code.parameters[0]), calls: calls + 1 };
  return known | byResults(analysis, code, outcome, subject);
}

/** `isSet(value)`, or a helper that finds the value itself, such as `has(map, key)`. */
function byCall(
  analysis: Analysis,
  call: ts.CallExpression,
  outcome: boolean,
  reference: Reference,
): Nullish {
  if (!isInReach(analysis, call, reference)) return NEITHER;
  const first = call.arguments.at(0);
  const isSubject = first && isReferenceTo(analysis, first, reference);
  const code = implementationOf(analysis, call.expression);
  if (!code)
    return isSubject
      ? ruledOutBy(analysis, call.expression, outcome, SUBJECT, reference.calls)
      : NEITHER;
  const known = isSubject ? bySignature(analysis, call.expression, outcome) : NEITHER;
  return known | byResults(analysis, code, outcome, within(analysis, call, code, reference));
}

function bySignature(analysis: Analysis, predicate: ts.Expression, outcome: boolean): Nullish {
  const code = implementationOf(analysis, predicate);
  if (outcome && !code && FALSE_OF_NULL.test(nameOf(predicate) ?? '')) return BOTH;
  if (code && isSelfContained(code.body)) return NEITHER;
  const { checker } = analysis;
  const signature = callSignaturesOf(checker.getTypeAtLocation(predicate)).at(0);
  const guarded = signature && checker.getTypePredicateOfSignature(signature)?.type;
  if (!guarded) return NEITHER;
  if (!outcome) return spelledBy(guarded);
  // `<T>(value: T | undefined) => value is T` takes out what it lists, and leaves the rest in `T`.
  const isWhole = ({ path }: Place): boolean => path.length === 0;
  const kept = placesIn(analysis, guarded).find(isWhole);
  const tested = parameterTypes(analysis, signature, 1).flatMap((it) => placesIn(analysis, it));
  const given = tested.find((it) => isWhole(it) && it.parameter === kept?.parameter);
  return kept && given ? given.beside | kept.without : BOTH & ~admittedBy(analysis, guarded);
}

/** Such a guard can be read in full, and may claim too much: `typeof value === 'object'`. */
function isSelfContained(node: ts.Node): boolean {
  if (ts.isCallExpression(node) && node.expression.getText() !== 'Array.isArray') return false;
  return !ts.forEachChild(node, (child) => !isSelfContained(child));
}

/** What is ruled out at every `return` that can give `outcome`. */
function byResults(
  analysis: Analysis,
  code: Implementation,
  outcome: boolean,
  reference: Reference,
): Nullish {
  const opposite = outcome ? SyntaxKind.FalseKeyword : SyntaxKind.TrueKeyword;
  const results = returnsOf(code).filter((result) => result.kind !== opposite);
  if (results.length === 0) return NEITHER;
  return commonTo(
    results,
    (result) =>
      ruledOut(analysis, result, outcome, reference) |
      ruledOutAt(analysis, result, code.body, reference),
  );
}

function byComparison(
  analysis: Analysis,
  { left, operatorToken: { kind }, right }: ts.BinaryExpression,
  outcome: boolean,
  reference: Reference,
): Nullish {
  const isPositive = kind === SyntaxKind.GreaterThanToken && ts.isNumericLiteral(right);
  if (isPositive || kind === SyntaxKind.InstanceOfKeyword) {
    return outcome && isChainOn(analysis, left, reference) ? BOTH : NEITHER;
  }
  const isLoose =
    kind === SyntaxKind.EqualsEqualsToken || kind === SyntaxKind.ExclamationEqualsToken;
  const asksEqual =
    kind === SyntaxKind.EqualsEqualsToken || kind === SyntaxKind.EqualsEqualsEqualsToken;
  if (!isLoose && !asksEqual && kind !== SyntaxKind.ExclamationEqualsEqualsToken) return NEITHER;
  const equal = outcome === asksEqual;
  return (
    byEquality(analysis, left, right, { equal, isLoose }, reference) |
    byEquality(analysis, right, left, { equal, isLoose }, reference)
  );
}

/** What is ruled out once `tested` has proved equal, or unequal, to `other`. */
export function byEquality(
  analysis: Analysis,
  tested: ts.Expression,
  other: ts.Expression,
  { equal, isLoose }: { equal: boolean; isLoose: boolean },
  reference: Reference,
): Nullish {
  const node = bare(tested);
  const isTypeof = ts.isTypeOfExpression(node);
  const operand = isTypeof ? node.expression : node;
  if (!isChainOn(analysis, operand, reference)) return NEITHER;

  // Which empty values of the operand would make the two sides equal.
  const type = analysis.checker.getTypeAtLocation(other);
  let matching = isTypeof ? withTypeof(type) : admittedBy(analysis, type);
  if (isLoose && !isTypeof && matching) matching = BOTH;
  // `value?.x` is undefined for either empty value.
  if (!isReferenceTo(analysis, operand, reference))
    matching = matching & UNDEFINED ? BOTH : NEITHER;
  if (equal) return BOTH & ~matching;
  return type.flags & ts.TypeFlags.Unit ? matching : NEITHER;
}

function withTypeof(name: ts.Type): Nullish {
  if (!name.isStringLiteral()) return BOTH;
  if (name.value === 'object') return NULL;
  return name.value === 'undefined' ? UNDEFINED : NEITHER;
}

/** Whether the node is the reference, or an optional chain that starts at it. */
function isChainOn(analysis: Analysis, expression: ts.Expression, reference: Reference): boolean {
  const node = bare(expression);
  if (isReferenceTo(analysis, node, reference)) return true;
  return ts.isOptionalChain(node) && isChainOn(analysis, node.expression, reference);
}

/** Whether evaluating the expression throws if the reference is empty. */
export function dereferences(
  analysis: Analysis,
  expression: ts.Expression,
  reference: Reference,
): boolean {
  const node = bare(expression);
  const inside = (part: ts.Expression): boolean => dereferences(analysis, part, reference);
  if (ts.isBinaryExpression(node)) {
    const isKeyTest = node.operatorToken.kind === SyntaxKind.InKeyword;
    return inside(node.left) || (isKeyTest && isReferenceTo(analysis, node.right, reference));
  }
  if (ts.isTypeOfExpression(node) || ts.isAwaitExpression(node)) return inside(node.expression);
  if (ts.isCallExpression(node)) return inside(node.expression) || node.arguments.some(inside);
  if (!isAccess(node)) return false;
  const isDirect = !node.questionDotToken && isReferenceTo(analysis, node.expression, reference);
  return isDirect || inside(node.expression);
}
