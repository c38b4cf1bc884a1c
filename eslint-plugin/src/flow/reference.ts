import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { bare, declarationOf, isAccess, keyOf, keyText } from './syntax.js';

/** How a reference spells the subject: the item that a callback or a loop is looking at. */
export const SUBJECT = '$';

/** A value that code can test and then use, such as `row.id` or `map.get(key)`. */
export interface Reference {
  /** Equal for expressions that read the same thing. */
  readonly spelling: string;
  readonly subject?: ts.Node | undefined;
}

export function isReferenceTo(
  analysis: Analysis,
  node: ts.Expression,
  { spelling, subject }: Reference,
): boolean {
  const inner = bare(node);
  // `(line = next()) !== null` tests `line`.
  const isAssigned =
    ts.isBinaryExpression(inner) && inner.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  return spell(analysis, isAssigned ? inner.left : inner, subject) === spelling;
}

export function spell(
  analysis: Analysis,
  expression: ts.Expression,
  subject?: ts.Node,
): string | undefined {
  const node = bare(expression);
  if (node.kind === ts.SyntaxKind.ThisKeyword) return 'this';
  if (ts.isIdentifier(node)) {
    const declaration = declarationOf(analysis, node);
    return (
      (declaration && partOf(declaration, subject)) ?? `${node.text}@${declaration?.pos ?? ''}`
    );
  }
  if (ts.isLiteralExpression(node)) return JSON.stringify(node.text);
  if (ts.isAwaitExpression(node)) return spell(analysis, node.expression, subject);
  if (!isAccess(node) && !ts.isCallExpression(node)) return undefined;

  const head = spell(analysis, node.expression, subject);
  if (head === undefined) return undefined;
  const key = isAccess(node) ? keyOf(node) : undefined;
  if (key !== undefined) return `${head}.${key}`;
  const operands = ts.isElementAccessExpression(node)
    ? [node.argumentExpression]
    : (node as ts.CallExpression).arguments;
  const spellings = operands.map((operand) => spell(analysis, operand, subject));
  return spellings.includes(undefined) ? undefined : `${head}(${spellings.join()})`;
}

/** In `([, value]) => …`, `value` is spelled as the subject's `.1`. */
function partOf(declaration: ts.Node, subject: ts.Node | undefined): string | undefined {
  if (declaration === subject) return SUBJECT;
  if (!subject || !ts.isBindingElement(declaration)) return undefined;
  const whole = partOf(declaration.parent.parent, subject);
  return whole && `${whole}.${bindingKey(declaration) ?? ''}`;
}

/** The key or position that a part of a destructuring pattern reads. */
export function bindingKey(element: ts.BindingElement): string | undefined {
  const { parent } = element;
  if (ts.isArrayBindingPattern(parent)) return String(parent.elements.indexOf(element));
  return keyText(element.propertyName ?? element.name);
}
