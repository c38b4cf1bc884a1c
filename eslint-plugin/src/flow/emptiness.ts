import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { NEITHER, NULL, UNDEFINED, admittedBy, unionOf, type Nullish } from '../types/nullish.js';
import { isUntyped } from '../types/shapes.js';
import { against } from './guards.js';
import { reaching } from './reaching.js';
import { declarationOf, isDefaulting, operandOf } from './syntax.js';

/** Assignments may feed each other in a circle. */
const DEEPEST = 8;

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
  if (!admitted || depth === DEEPEST) return admitted;
  const of = (part: ts.Expression): Nullish => emptinessOf(analysis, part, generic, depth + 1);

  const operand = operandOf(node);
  if (operand && !ts.isAwaitExpression(node)) return admitted & of(operand);
  if (ts.isConditionalExpression(node)) return admitted & (of(node.whenTrue) | of(node.whenFalse));
  if (ts.isBinaryExpression(node)) {
    if (isDefaulting(node)) return admitted & of(node.right);
    return node.operatorToken.kind === ts.SyntaxKind.AmpersandAmpersandToken ? admitted : NEITHER;
  }
  if (ts.isNewExpression(node)) return NEITHER;

  const initializer = isUntyped(type) ? initializerOf(analysis, node) : undefined;
  return unionOf([NULL, UNDEFINED], (empty) => {
    if (!(admitted & empty)) return NEITHER;
    const { assigned, original } = reaching(analysis, node, against(analysis, empty, node));
    if (original && !initializer) return empty;
    return empty & unionOf(original && initializer ? [initializer, ...assigned] : assigned, of);
  });
}

function initializerOf(analysis: Analysis, node: ts.Expression): ts.Expression | undefined {
  const declaration = ts.isIdentifier(node) ? declarationOf(analysis, node) : undefined;
  return declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
}
