import ts from 'typescript';
import { firstOf, type Analysis } from '../analysis.js';
import { BOTH, NEITHER, admittedBy, type Nullish } from '../types/nullish.js';
import { propertyType } from '../types/shapes.js';
import { isReferenceTo, type Reference } from './reference.js';
import { bare, declarationOf, nameOf, receiverOf, resolved } from './syntax.js';

/** The expression, if it is a call that is given the reference. */
export function callOn(
  analysis: Analysis,
  expression: ts.Expression,
  reference: Reference,
): ts.CallExpression | undefined {
  const node = bare(ts.isAwaitExpression(expression) ? expression.expression : expression);
  if (!ts.isCallExpression(node)) return undefined;
  return node.arguments.some((it) => isReferenceTo(analysis, it, reference)) ? node : undefined;
}

/** `schema.parse(value)`, which throws unless the value fits. */
export function parseOf(
  analysis: Analysis,
  expression: ts.Expression,
  value: Reference,
): ts.CallExpression | undefined {
  const call = callOn(analysis, expression, value);
  return call && /^parse(Async)?$/.test(nameOf(call.expression) ?? '') ? call : undefined;
}

/** The `schema.safeParse(value)` that has succeeded, once `condition` has had `outcome`. */
export function successOf(
  analysis: Analysis,
  condition: ts.Expression,
  outcome: boolean,
  value: Reference,
): ts.CallExpression | undefined {
  if (nameOf(condition) !== (outcome ? 'success' : 'error')) return undefined;
  const result = receiverOf(condition) ?? destructured(analysis, condition);
  return result && callOn(analysis, resolved(analysis, result), value);
}

function destructured(analysis: Analysis, name: ts.Expression): ts.Expression | undefined {
  const element = declarationOf(analysis, name);
  return element && ts.isBindingElement(element) ? element.parent.parent.initializer : undefined;
}

/** The empty values that the call's Standard Schema refuses. `Date.parse` has none. */
export function refusedBy(analysis: Analysis, call: ts.CallExpression | undefined): Nullish {
  if (!call) return NEITHER;
  const output = firstOf([receiverOf(call.expression), call.arguments[0]], (schema) =>
    ['~standard', 'types', 'output'].reduce(
      (type, key) => type && propertyType(analysis, type.getNonNullableType(), key),
      schema && analysis.checker.getTypeAtLocation(schema),
    ),
  );
  return output ? BOTH & ~admittedBy(analysis, output) : NEITHER;
}
