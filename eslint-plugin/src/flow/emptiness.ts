import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import {
  BOTH,
  NEITHER,
  NULL,
  UNDEFINED,
  admittedBy,
  unionOf,
  type Nullish,
} from '../types/nullish.js';
import { isUntyped, promisedType } from '../types/shapes.js';
import { feedOf } from './filters.js';
import { implementationOf, isAsync, returnsOf, type Implementation } from './functions.js';
import { against } from './guards.js';
import { isPayload } from './payloads.js';
import { mayReturnNothing, reaching } from './reaching.js';
import { referenceOf } from './reference.js';
import {
  bare,
  declarationOf,
  isConstant,
  isDefaulting,
  nameOf,
  operandOf,
  resolved,
} from './syntax.js';

/** Assignments and calls may feed each other in a circle. */
const DEEPEST = 8;

/** Standard functions that may be typed `any`, and always give an object. */
const MAKES_OBJECT = /^(Object\.(assign|create|fromEntries)|Reflect\.construct)$/;
/** Those that give null only for null. */
const COPIES = /^(Object\.(freeze|seal|setPrototypeOf)|structuredClone)$/;

/**
 * The empty values that an expression may have: those of its type, less those that the code
 * around it rules out and the type does not show. `payload.id ?? 0` is `any`, and never null.
 */
export function emptinessOf(
  analysis: Analysis,
  node: ts.Expression,
  generic = NEITHER,
  depth = 0,
): Nullish {
  const type = analysis.checker.getTypeAtLocation(node);
  const admitted = admittedBy(analysis, type, generic);
  if (!admitted || depth >= DEEPEST) return admitted;
  const of = (part: ts.Expression): Nullish => emptinessOf(analysis, part, generic, depth + 1);

  const operand = operandOf(node);
  if (operand && !ts.isAwaitExpression(node)) return admitted & of(operand);
  if (ts.isConditionalExpression(node)) return admitted & (of(node.whenTrue) | of(node.whenFalse));
  if (ts.isBinaryExpression(node)) {
    if (isDefaulting(node)) return admitted & of(node.right);
    return node.operatorToken.kind === ts.SyntaxKind.AmpersandAmpersandToken ? admitted : NEITHER;
  }
  if (ts.isNewExpression(node) || ts.isObjectLiteralExpression(node)) return NEITHER;

  // A `T` that is present may still be undefined, once a caller has filled it in.
  const reference = { ...referenceOf(analysis, node), ...(generic ? { read: undefined } : {}) };
  const declaration = ts.isIdentifier(node) ? declarationOf(analysis, node) : undefined;
  const constant =
    declaration && isConstant(declaration) && !declaration.type && declaration.initializer;
  return unionOf([NULL, UNDEFINED], (empty) => {
    if (!(admitted & empty)) return NEITHER;
    const { assigned, original } = reaching(
      analysis,
      node,
      against(analysis, empty, reference, node),
    );
    if (!original) return empty & unionOf(assigned, of);
    const first = isUntyped(type)
      ? atSource(analysis, node, generic, depth + 1)
      : constant
        ? of(constant)
        : BOTH;
    return first & empty || empty & unionOf(assigned, of);
  });
}

/** The empty values that a function's code may return. */
export function returnedBy(
  analysis: Analysis,
  code: Implementation,
  generic = NEITHER,
  depth = 0,
): Nullish {
  const returned = unionOf(returnsOf(code), (it) => emptinessOf(analysis, it, generic, depth));
  return mayReturnNothing(analysis, code) ? returned | UNDEFINED : returned;
}

/** The empty values among the items of a collection, as far as the `map` that made it tells. */
export function amongItems(
  analysis: Analysis,
  collection: ts.Expression | undefined,
  generic = NEITHER,
  depth = 0,
): Nullish {
  const call = collection && resolved(analysis, collection);
  const isMap = call && ts.isCallExpression(call) && nameOf(call.expression) === 'map';
  const callback = isMap ? call.arguments.at(-1) : undefined;
  const code = callback && implementationOf(analysis, callback);
  return code && !isAsync(code) && !code.typeParameters
    ? returnedBy(analysis, code, generic, depth)
    : BOTH;
}

/** `any` says nothing, so this asks the code that the value comes from. */
function atSource(
  analysis: Analysis,
  node: ts.Expression,
  generic: Nullish,
  depth: number,
): Nullish {
  if (isPayload(analysis, node)) return NEITHER;
  const isAwaited = ts.isAwaitExpression(node);
  const call = isAwaited ? bare(node.expression) : node;
  if (ts.isCallExpression(call)) {
    const name = call.expression.getText();
    if (MAKES_OBJECT.test(name)) return NEITHER;
    if (COPIES.test(name))
      return unionOf(call.arguments.slice(0, 1), (it) => emptinessOf(analysis, it, generic, depth));
    const code = !ts.isOptionalChain(call) && implementationOf(analysis, call.expression);
    if (!code || code.typeParameters || isAsync(code) !== isAwaited) return BOTH;
    // A promise is never null, but what it gives may be.
    const isPromise = (it: ts.Node): boolean =>
      !!promisedType(analysis, analysis.checker.getTypeAtLocation(it));
    if (isAwaited && returnsOf(code).some(isPromise)) return BOTH;
    return returnedBy(analysis, code, BOTH, depth + 2);
  }
  const declaration = ts.isIdentifier(node) ? declarationOf(analysis, node) : undefined;
  if (!declaration) return BOTH;
  if (ts.isBindingElement(declaration)) return declaration.dotDotDotToken ? NEITHER : BOTH;
  if (ts.isParameter(declaration) && declaration.parent.parameters[0] === declaration) {
    return amongItems(analysis, feedOf(declaration.parent), generic, depth);
  }
  const initializer = ts.isVariableDeclaration(declaration) && declaration.initializer;
  return initializer ? emptinessOf(analysis, initializer, generic, depth) : BOTH;
}
