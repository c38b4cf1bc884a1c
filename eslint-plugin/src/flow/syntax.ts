import ts from 'typescript';
import { remembered, type Analysis } from '../analysis.js';

export type Access = ts.PropertyAccessExpression | ts.ElementAccessExpression;

const { PropertyAccessExpression, ElementAccessExpression } = ts.SyntaxKind;

export function isAccess(node: ts.Node): node is Access {
  return node.kind === PropertyAccessExpression || node.kind === ElementAccessExpression;
}

type Wrapper =
  | ts.ParenthesizedExpression
  | ts.NonNullExpression
  | ts.SatisfiesExpression
  | ts.ExpressionWithTypeArguments
  | ts.AssertionExpression;

const WRAPPERS = new Set([
  ts.SyntaxKind.ParenthesizedExpression,
  ts.SyntaxKind.NonNullExpression,
  ts.SyntaxKind.SatisfiesExpression,
  ts.SyntaxKind.ExpressionWithTypeArguments,
  ts.SyntaxKind.AsExpression,
  ts.SyntaxKind.TypeAssertionExpression,
]);

function isWrapper(node: ts.Node): node is Wrapper {
  return WRAPPERS.has(node.kind);
}

/** The expression without the syntax that has no effect at run time. */
export function bare(node: ts.Expression): ts.Expression {
  return isWrapper(node) ? bare(node.expression) : node;
}

/** The expression with all such syntax around it. */
export function dressed(node: ts.Node): ts.Node {
  return isWrapper(node.parent) ? dressed(node.parent) : node;
}

/** The operand, if the node has the value of its one operand. */
export function operandOf(node: ts.Node): ts.Expression | undefined {
  if (isWrapper(node) || ts.isAwaitExpression(node)) return node.expression;
  const isSequel =
    ts.isBinaryExpression(node) &&
    (node.operatorToken.kind === ts.SyntaxKind.CommaToken ||
      node.operatorToken.kind === ts.SyntaxKind.EqualsToken);
  return isSequel ? node.right : undefined;
}

/** Whether the operator gives its right side in place of a null on its left. */
export function isDefaulting({ operatorToken: { kind } }: ts.BinaryExpression): boolean {
  return (
    kind === ts.SyntaxKind.QuestionQuestionToken ||
    kind === ts.SyntaxKind.QuestionQuestionEqualsToken ||
    kind === ts.SyntaxKind.BarBarToken ||
    kind === ts.SyntaxKind.BarBarEqualsToken
  );
}

/** The text of a name or a literal key. */
export function keyText(node: ts.Node): string | undefined {
  const isText = ts.isMemberName(node) || ts.isStringLiteralLike(node) || ts.isNumericLiteral(node);
  return isText ? node.text : undefined;
}

/** The key that an access reads, if it is written out. */
export function keyOf(access: Access): string | undefined {
  if (ts.isPropertyAccessExpression(access)) return access.name.text;
  const key = access.argumentExpression;
  return ts.isIdentifier(key) ? undefined : keyText(key);
}

/** `-1`, or `list.length - 1`. */
export function isLastIndex(node: ts.Node): boolean {
  const isArithmetic = ts.isPrefixUnaryExpression(node) || ts.isBinaryExpression(node);
  return isArithmetic && /^([\w$.]+\.length)? ?- ?1$/.test(node.getText());
}

/** The last name in `f` or `a.b.f`. */
export function nameOf(node: ts.Expression): string | undefined {
  const inner = bare(node);
  return isAccess(inner) ? keyOf(inner) : ts.isIdentifier(inner) ? inner.text : undefined;
}

export function receiverOf(callee: ts.Expression): ts.Expression | undefined {
  const inner = bare(callee);
  return isAccess(inner) ? inner.expression : undefined;
}

/** The value of `key: value`, or of the shorthand `key`. */
export function initializerOf(property: ts.ObjectLiteralElementLike): ts.Expression | undefined {
  if (ts.isShorthandPropertyAssignment(property)) return property.name;
  return ts.isPropertyAssignment(property) ? property.initializer : undefined;
}

/** What a name stands for, behind any imports. */
export function symbolAt(checker: ts.TypeChecker, node: ts.Node): ts.Symbol | undefined {
  const { parent } = node;
  const symbol = ts.isShorthandPropertyAssignment(parent)
    ? checker.getShorthandAssignmentValueSymbol(parent)
    : checker.getSymbolAtLocation(node);
  return symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

export const symbolOf = remembered(undefined, ({ checker }, node: ts.Node): ts.Symbol | undefined =>
  symbolAt(checker, node),
);

export function declarationOf(analysis: Analysis, node: ts.Node): ts.Declaration | undefined {
  return symbolOf(analysis, node)?.valueDeclaration;
}

/** The expression, or the one that it names through any number of constants. */
export function resolved(analysis: Analysis, node: ts.Expression, hops = 8): ts.Expression {
  const inner = bare(node);
  const declaration = hops > 0 && ts.isIdentifier(inner) && declarationOf(analysis, inner);
  return declaration && isConstant(declaration) && declaration.initializer
    ? resolved(analysis, declaration.initializer, hops - 1)
    : inner;
}

export function isConstant(node: ts.Node): node is ts.VariableDeclaration {
  return ts.isVariableDeclaration(node) && (node.parent.flags & ts.NodeFlags.Const) !== 0;
}

/** The whole of `f(a)(b)`, given `f(a)`. */
export function fullyCalled(node: ts.Expression): ts.Expression {
  const { parent } = node;
  return ts.isCallExpression(parent) && parent.expression === node ? fullyCalled(parent) : node;
}

/** Whether the node is in source that the team wrote, and not in a package or its declarations. */
export function isInProject(node: ts.Node): boolean {
  const { fileName, isDeclarationFile } = node.getSourceFile();
  return !isDeclarationFile && !fileName.includes('/node_modules/');
}

export function contains(outer: ts.Node, inner: ts.Node): boolean {
  const isInRange = outer.pos <= inner.pos && inner.end <= outer.end;
  return isInRange && outer.getSourceFile() === inner.getSourceFile();
}
