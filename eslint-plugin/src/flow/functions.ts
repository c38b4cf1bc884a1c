import ts from 'typescript';
import { firstOf, type Analysis } from '../analysis.js';
import { isAccess, resolved, symbolOf } from './syntax.js';

export type Implementation = ts.FunctionLikeDeclaration & { readonly body: ts.ConciseBody };

export function isImplementation(node: ts.Node): node is Implementation {
  return ts.isFunctionLike(node) && 'body' in node && node.body !== undefined;
}

/** The code that runs when the expression is called, if the program has it. */
export function implementationOf(
  analysis: Analysis,
  callee: ts.Expression,
): Implementation | undefined {
  const target = resolved(analysis, callee);
  if (isImplementation(target)) return target;
  if (!ts.isIdentifier(target) && !isAccess(target)) return undefined;
  return firstOf(symbolOf(analysis, target)?.declarations ?? [], (declaration) => {
    if (ts.isGetAccessor(declaration) || ts.isParameter(declaration)) return undefined;
    if (isImplementation(declaration)) return declaration;
    if (ts.isClassLike(declaration)) {
      return declaration.members.filter(ts.isConstructorDeclaration).find(isImplementation);
    }
    const value = ts.hasOnlyExpressionInitializer(declaration) && declaration.initializer;
    const initializer = value && resolved(analysis, value);
    return initializer && isImplementation(initializer) ? initializer : undefined;
  }) as Implementation | undefined;
}

/** The calls that a curried function has been through: in `f(a)(b)`, itself and `f(a)`. */
export function callsBehind(analysis: Analysis, step: ts.Expression): ts.CallExpression[] {
  const calls: ts.CallExpression[] = [];
  let node = resolved(analysis, step);
  while (ts.isCallExpression(node) && !calls.includes(node)) {
    calls.push(node);
    node = resolved(analysis, node.expression);
  }
  return calls;
}

/** The parameters that take arguments, which a `this` parameter does not. */
export function parametersOf(code: ts.SignatureDeclaration): ts.ParameterDeclaration[] {
  return code.parameters.filter(({ name }) => name.getText() !== 'this');
}

export function isAsync(code: Implementation): boolean {
  return (ts.getCombinedModifierFlags(code) & ts.ModifierFlags.Async) !== 0;
}

/** Every expression that the function may return. */
export function returnsOf({ body }: Implementation): ts.Expression[] {
  return ts.isBlock(body) ? returnStatementsIn(body).flatMap((it) => it.expression ?? []) : [body];
}

export function yieldsOf({ body }: Implementation): ts.YieldExpression[] {
  const yields: ts.YieldExpression[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isYieldExpression(node)) yields.push(node);
    if (!ts.isFunctionLike(node)) ts.forEachChild(node, visit);
  };
  visit(body);
  return yields;
}

export function returnStatementsIn(body: ts.Block): ts.ReturnStatement[] {
  const statements: ts.ReturnStatement[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isReturnStatement(node)) statements.push(node);
    else if (!ts.isFunctionLike(node) && !ts.isExpression(node)) ts.forEachChild(node, visit);
  };
  visit(body);
  return statements;
}
