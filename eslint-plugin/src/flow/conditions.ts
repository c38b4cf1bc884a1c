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
  type Nullish,
} from '../types/nullish.js';
import { callSignaturesOf } from '../types/signatures.js';
import { implementationOf, returnsOf } from './functions.js';
import { SUBJECT, isReferenceTo, type Reference } from './reference.js';
import { bare, isAccess, nameOf, resolved } from './syntax.js';

const { SyntaxKind } = ts;

/** Standard functions that are false of null, and have no type guard to say so. */
const FALSE_OF_NULL = /^(Boolean|includes|has|test|isFinite|isInteger|isSafeInteger)$/;

/** Bounds the chase through constants and predicates, which may call each other. */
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
  if (ts.isIdentifier(node)) {
    const named = resolved(analysis, node);
    return named === node ? NEITHER : given(named, outcome);
  }
  if (ts.isCallExpression(node)) {
    const [first] = node.arguments;
    if (node.arguments.length === 0 || !isReferenceTo(analysis, first, reference)) return NEITHER;
    return ruledOutBy(analysis, node.expression, outcome, SUBJECT, depth + 1);
  }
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
  depth = 0,
): Nullish {
  let known = NEITHER;
  if (spelling === SUBJECT) {
    if (outcome && FALSE_OF_NULL.test(nameOf(predicate) ?? '')) return BOTH;
    const { checker } = analysis;
    const signature = callSignaturesOf(checker.getTypeAtLocation(predicate)).at(0);
    const guarded = signature && checker.getTypePredicateOfSignature(signature)?.type;
    if (guarded) known = outcome ? BOTH & ~admittedBy(analysis, guarded) : spelledBy(guarded);
  }
  const code = depth <= DEEPEST && implementationOf(analysis, predicate);
  if (!code || code.parameters.length === 0) return known;
  const reference = { spelling, subject: code.parameters[0] };
  const opposite = outcome ? SyntaxKind.FalseKeyword : SyntaxKind.TrueKeyword;
  const results = returnsOf(code).filter((result) => result.kind !== opposite);
  if (results.length === 0) return known;
  return (
    known | commonTo(results, (result) => ruledOut(analysis, result, outcome, reference, depth))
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
  const within = (part: ts.Expression): boolean => dereferences(analysis, part, reference);
  if (ts.isBinaryExpression(node)) return within(node.left);
  if (ts.isTypeOfExpression(node) || ts.isAwaitExpression(node)) return within(node.expression);
  if (ts.isCallExpression(node)) return within(node.expression) || node.arguments.some(within);
  if (!isAccess(node)) return false;
  const isDirect = !node.questionDotToken && isReferenceTo(analysis, node.expression, reference);
  return isDirect || within(node.expression);
}
