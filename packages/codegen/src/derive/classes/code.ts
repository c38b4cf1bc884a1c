import { ts } from 'ts-morph';

// What the source of a class's members shows. A declaration file shows nothing.

/** The `x` of `this.x`. */
export function ownName(node: ts.Node): string | undefined {
  const isOwn =
    ts.isPropertyAccessExpression(node) && node.expression.kind === ts.SyntaxKind.ThisKeyword;
  return isOwn ? node.name.text : undefined;
}

export function descendants(root: ts.Node): ts.Node[] {
  const nodes = [root];
  for (const node of nodes) ts.forEachChild(node, (child) => void nodes.push(child));
  return nodes;
}

/** The parts of `this.x = value`. */
export function assignmentOf(node: ts.Node): { field: string; value: ts.Expression } | undefined {
  const inner = ts.isExpressionStatement(node) ? node.expression : node;
  if (!ts.isBinaryExpression(inner) || inner.operatorToken.kind !== ts.SyntaxKind.EqualsToken)
    return undefined;
  const field = ownName(inner.left);
  return field === undefined ? undefined : { field, value: inner.right };
}

export function callOf(node: ts.Node): ts.CallExpression | undefined {
  return ts.isExpressionStatement(node) && ts.isCallExpression(node.expression)
    ? node.expression
    : undefined;
}

export function superCallOf(node: ts.Node): ts.CallExpression | undefined {
  const call = callOf(node);
  return call?.expression.kind === ts.SyntaxKind.SuperKeyword ? call : undefined;
}

export function isUseOf(node: ts.Node, parameter: ts.ParameterDeclaration | undefined): boolean {
  return ts.isIdentifier(node) && node.text === parameter?.name.getText();
}

/** A property that holds its value, with no code between. */
export function isDataProperty({ flags, valueDeclaration: node }: ts.Symbol): boolean {
  if (node && ts.isAutoAccessorPropertyDeclaration(node)) return true;
  return (flags & (ts.SymbolFlags.Accessor | ts.SymbolFlags.Method)) === 0;
}

type Code = ts.MethodDeclaration | ts.AccessorDeclaration;

function codeOf(symbol: ts.Symbol, isAccessor: (node: ts.Node) => boolean): Code | undefined {
  const isCode = (node: ts.Node): node is Code => ts.isMethodDeclaration(node) || isAccessor(node);
  return symbol.declarations?.filter(isCode).find(({ body }) => body);
}

/** The field that a member gives, if that is all that reading it does. */
export function loadedField(symbol: ts.Symbol): string | undefined {
  if (isDataProperty(symbol)) return symbol.name;
  const statements = codeOf(symbol, ts.isGetAccessor)?.body?.statements;
  const only = statements?.length === 1 ? statements[0] : undefined;
  return only && ts.isReturnStatement(only) && only.expression
    ? ownName(only.expression)
    : undefined;
}

/** The field that a member assigns its argument to, if that is all that writing it does. */
export function storedField(symbol: ts.Symbol): string | undefined {
  if (isDataProperty(symbol)) return symbol.name;
  const code = codeOf(symbol, ts.isSetAccessor);
  const statements = code?.body?.statements.filter((one) => !/^return this;?$/.test(one.getText()));
  const assignment = statements?.length === 1 ? assignmentOf(statements[0]) : undefined;
  const parameter = code?.parameters.at(0);
  return assignment && isUseOf(assignment.value, parameter) && !parameter?.initializer
    ? assignment.field
    : undefined;
}

/** The field that a constructor keeps a parameter in, itself or through `super`. */
export function assignedField(
  checker: ts.TypeChecker,
  parameter: ts.Declaration | undefined,
): string | undefined {
  if (!parameter || !ts.isParameter(parameter)) return undefined;
  const { name, parent } = parameter;
  const statements = ts.isConstructorDeclaration(parent) ? (parent.body?.statements ?? []) : [];
  const own = statements.map(assignmentOf).find((one) => one && isUseOf(one.value, parameter));
  const call = statements.map(superCallOf).find((one) => one);
  const at = call?.arguments.findIndex((argument) => isUseOf(argument, parameter)) ?? -1;
  const inherited = call && checker.getResolvedSignature(call)?.parameters[at]?.valueDeclaration;
  if (ts.isParameterPropertyDeclaration(parameter, parent)) return name.getText();
  return own?.field ?? assignedField(checker, inherited);
}
