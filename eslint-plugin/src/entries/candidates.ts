import ts from 'typescript';
import { remembered, type Analysis } from '../analysis.js';
import { bare, keyOf, isAccess, type Access } from '../flow/syntax.js';
import { BOTH } from '../types/nullish.js';
import { propertyType } from '../types/shapes.js';
import { callSignaturesOf } from '../types/signatures.js';
import { genericMethodsNamed } from './generic-methods.js';
import { inletsOf, makerOf } from './inlets.js';

// Read once: each export of the compiler is a getter, and these are asked of every call.
const {
  Identifier,
  PropertyAccessExpression,
  ElementAccessExpression,
  CallExpression,
  ConditionalExpression,
} = ts.SyntaxKind;
const { Value, Alias } = ts.SymbolFlags;

/**
 * Whether an expression could be a function that makes a Some, going by declarations alone.
 * Asking for the type of every call would check the whole file; this turns nearly all away first.
 */
export function couldMakeSome(analysis: Analysis, expression: ts.Expression): boolean {
  const node = bare(expression);
  switch (node.kind) {
    case Identifier: {
      const symbol = valueNamed(analysis, node as ts.Identifier);
      return symbol !== undefined && isCandidate(analysis, symbol);
    }
    case PropertyAccessExpression:
    case ElementAccessExpression: {
      const type = staticTypeOf(analysis, node);
      if (type) return hasLeakySignature(analysis, type);
      return isLeakyMethod(analysis, keyOf(node as Access) ?? '');
    }
    case CallExpression:
      return couldMakeSome(analysis, (node as ts.CallExpression).expression);
    case ConditionalExpression: {
      const { whenTrue, whenFalse } = node as ts.ConditionalExpression;
      return couldMakeSome(analysis, whenTrue) || couldMakeSome(analysis, whenFalse);
    }
    default:
      // Of the rest, only a function has type parameters.
      return (node as Partial<ts.ArrowFunction>).typeParameters !== undefined;
  }
}

/** A plain search of the scopes, which costs a fraction of `getSymbolAtLocation`. */
function valueNamed({ checker }: Analysis, name: ts.Identifier): ts.Symbol | undefined {
  const symbol = checker.resolveName(name.text, name, Value, false);
  return symbol && symbol.flags & Alias ? checker.getAliasedSymbol(symbol) : symbol;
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
  const symbol = node.kind === Identifier && valueNamed(analysis, node as ts.Identifier);
  return symbol ? typeOfStatic(analysis, symbol) : undefined;
}

const typeOfStatic = remembered(undefined, (analysis, symbol: ts.Symbol): ts.Type | undefined => {
  const declaration = symbol.valueDeclaration;
  if (!declaration || ts.isParameter(declaration) || ts.isBindingElement(declaration))
    return undefined;
  if (ts.isVariableDeclaration(declaration) && !declaration.type) {
    const value = declaration.initializer && bare(declaration.initializer);
    if (!value || !(ts.isObjectLiteralExpression(value) || ts.isIdentifier(value)))
      return undefined;
  }
  // A union may be narrower where it is used. One that is written as such need not be worked out.
  const written = ts.isVariableDeclaration(declaration) && declaration.type;
  if (written && ts.isUnionTypeNode(written)) return undefined;
  const type = analysis.checker.getTypeOfSymbol(symbol);
  return type.isUnion() ? undefined : type;
});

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
