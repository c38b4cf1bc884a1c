import ts from 'typescript';
import { isImplementation } from '../flow/functions.js';
import { reaching } from '../flow/reaching.js';
import { referenceOf } from '../flow/reference.js';
import { bare, isAccess, isDefaulting, operandOf } from '../flow/syntax.js';
import { validation } from '../flow/validation.js';
import { ENTRY, IN_PAIRS, ITEM, startsWith } from '../types/path.js';
import { isMap } from '../types/shapes.js';
import { isInvocation } from '../types/signatures.js';
import { assertionBoundary, castBoundary, javaBoundary } from './boundaries.js';
import { callValue, codeValue, functionValue } from './calls.js';
import { arrayValue, objectValue } from './literals.js';
import { guarded, namedValue } from './references.js';
import { lazily, type Trace } from './trace.js';
import { CLEAN, anyOf, doubted, inside, present, unchecked, type Value } from './value.js';

export function valueOf(trace: Trace, node: ts.Expression): Value {
  return lazily(trace, node, () => (route) => {
    const isPair =
      startsWith(route, IN_PAIRS) && isMap(trace.analysis.checker.getTypeAtLocation(node));
    const moves = isPair ? [ENTRY, ...route.slice(2)] : route;
    const java = moves.at(0)?.kind === 'entry' ? javaBoundary(trace, node) : undefined;
    return (java ? unchecked(java) : evaluate(trace, node))(moves);
  });
}

function evaluate(trace: Trace, node: ts.Expression): Value {
  const of = (part: ts.Expression): Value => valueOf(trace, part);
  if (ts.isAssertionExpression(node) || ts.isNonNullExpression(node)) {
    const asserted = assertionBoundary(trace, node);
    const cast = ts.isAssertionExpression(node) ? castValue(trace, node) : CLEAN;
    // The operand first: `JSON.parse` says more than the cast around it.
    return anyOf([of(node.expression), cast, asserted ? doubted(asserted) : CLEAN]);
  }
  const operand = operandOf(node);
  if (operand) return of(operand);
  if (ts.isConditionalExpression(node)) return anyOf([of(node.whenTrue), of(node.whenFalse)]);
  if (ts.isBinaryExpression(node)) {
    if (isDefaulting(node)) return anyOf([present(of(node.left)), of(node.right)]);
    const isAnd = node.operatorToken.kind === ts.SyntaxKind.AmpersandAmpersandToken;
    return isAnd ? anyOf([of(node.right), of(node.left)]) : CLEAN;
  }
  // `yield*` unwraps an Option or an Effect, as `await` does a promise.
  if (ts.isYieldExpression(node) && node.asteriskToken && node.expression) {
    return inside(of(node.expression), ITEM);
  }
  if (ts.isObjectLiteralExpression(node)) return objectValue(trace, node);
  if (ts.isArrayLiteralExpression(node)) return arrayValue(trace, node);
  if (isImplementation(node)) return codeValue(trace, node);
  if (isInvocation(node)) return guarded(trace, node, callValue(trace, node));
  if (!ts.isIdentifier(node) && !isAccess(node)) return CLEAN;
  return (route) => {
    const asFunction = route.at(0)?.kind === 'result' ? functionValue(trace, node) : undefined;
    return (asFunction ?? guarded(trace, node, namedValue(trace, node)))(route);
  };
}

function castValue(trace: Trace, cast: ts.AssertionExpression): Value {
  return (route) => {
    const boundary = route.length > 0 ? castBoundary(trace, cast) : undefined;
    if (!boundary || !unchecked(boundary)(route)) return undefined;
    // Code that has tested every value may cast with a clear conscience.
    const operand = bare(cast.expression);
    const { original, assigned } = reaching(
      trace.analysis,
      operand,
      validation(trace.analysis, referenceOf(trace.analysis, operand)),
    );
    return original || assigned.length > 0 ? boundary : undefined;
  };
}
