import ts from 'typescript';
import { remembered, type Analysis } from '../analysis.js';
import { bare, keyOf, isAccess } from '../flow/syntax.js';
import { BOTH } from '../types/nullish.js';
import { propertyType } from '../types/shapes.js';
import { callSignaturesOf } from '../types/signatures.js';
import { genericMethodsNamed } from './generic-methods.js';
import { inletsOf, makerOf } from './inlets.js';

/**
 * Whether an expression could be a function that makes a Some, going by declarations alone.
 * Asking for the type of every call would check the whole file; this turns nearly all away first.
 */
export function couldMakeSome(analysis: Analysis, expression: ts.Expression): boolean {
  const node = bare(expression);
  if (ts.isCallExpression(node) || ts.isExpressionWithTypeArguments(node))
    return couldMakeSome(analysis, node.expression);
  if (ts.isConditionalExpression(node))
    return couldMakeSome(analysis, node.whenTrue) || couldMakeSome(analysis, node.whenFalse);
  if (ts.isFunctionLike(node)) return node.typeParameters !== undefined;
  if (ts.isIdentifier(node)) {
    const symbol = valueNamed(analysis, node);
    return symbol !== undefined && isCandidate(analysis, symbol);
  }
  if (!isAccess(node)) return false;
  const type = staticTypeOf(analysis, node);
  return type ? hasLeakySignature(analysis, type) : isLeakyMethod(analysis, keyOf(node) ?? '');
}

/** A plain search of the scopes, which costs a fraction of `getSymbolAtLocation`. */
function valueNamed({ checker }: Analysis, name: ts.Identifier): ts.Symbol | undefined {
  const symbol = checker.resolveName(name.text, name, ts.SymbolFlags.Value, false);
  return symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

const isCandidate = remembered(false, (analysis, symbol: ts.Symbol): boolean => {
  const declaration = symbol.valueDeclaration;
  if (!declaration) return false;
  const root = ts.isBindingElement(declaration)
    ? ts.walkUpBindingElementsAndPatterns(declaration)
    : declaration;
  if (ts.isParameter(root)) return false;
  if (ts.isVariableDeclaration(root) && !root.type) {
    const value = root.initializer && bare(root.initializer);
    if (!value) return false;
    const isPossible =
      root === declaration ? couldMakeSome(analysis, value) : staticTypeOf(analysis, value);
    if (!isPossible) return false;
  }
  return hasLeakySignature(analysis, analysis.checker.getTypeOfSymbol(symbol));
});

/** The type of `O.Functor.map`: a dotted name that starts at a module, a class or a plain object. */
function staticTypeOf(analysis: Analysis, node: ts.Expression): ts.Type | undefined {
  if (isAccess(node)) {
    const holder = staticTypeOf(analysis, node.expression);
    const key = keyOf(node);
    return holder && key !== undefined ? propertyType(analysis, holder, key) : undefined;
  }
  const symbol = ts.isIdentifier(node) ? valueNamed(analysis, node) : undefined;
  const declaration = symbol?.valueDeclaration;
  if (!declaration || ts.isParameter(declaration) || ts.isBindingElement(declaration))
    return undefined;
  if (ts.isVariableDeclaration(declaration) && !declaration.type) {
    const value = declaration.initializer && bare(declaration.initializer);
    if (!value || !(ts.isObjectLiteralExpression(value) || ts.isIdentifier(value)))
      return undefined;
  }
  const type = analysis.checker.getTypeOfSymbol(symbol);
  // A union may be narrower where it is used.
  return type.isUnion() ? undefined : type;
}

const isLeakyMethod = remembered(false, (analysis, name: string): boolean =>
  genericMethodsNamed(analysis, name).some((method) => {
    const signature = analysis.checker.getSignatureFromDeclaration(method);
    return signature !== undefined && isLeaky(analysis, signature);
  }),
);

const hasLeakySignature = remembered(false, (analysis, type: ts.Type): boolean =>
  [...callSignaturesOf(type), ...type.getConstructSignatures()].some((it) => isLeaky(analysis, it)),
);

function isLeaky(analysis: Analysis, signature: ts.Signature): boolean {
  const maker = makerOf(analysis, signature);
  if (!maker) return false;
  // A curried function may take the value in a later call.
  if (callSignaturesOf(maker.signature.getReturnType()).length > 0) return true;
  return inletsOf(analysis, maker).some(({ dropped }) => dropped !== BOTH);
}
