import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { membersOf, typeArgumentsOf } from './shapes.js';

export type Invocation = ts.CallExpression | ts.NewExpression;

export function isInvocation(node: ts.Node): node is Invocation {
  return ts.isCallExpression(node) || ts.isNewExpression(node);
}

export function argumentsOf(call: Invocation): readonly ts.Expression[] {
  return call.arguments ?? [];
}

export function callSignaturesOf(type: ts.Type): readonly ts.Signature[] {
  return membersOf(type).flatMap((member) => member.getCallSignatures());
}

/** Whether a callback gives a verdict, which `Array.prototype.filter` declares as `unknown`. */
export function isPredicate(callback: ts.Signature): boolean {
  return (callback.getReturnType().flags & (ts.TypeFlags.Boolean | ts.TypeFlags.Unknown)) !== 0;
}

/** The signature as it was written, with every type parameter still open, its class's too. */
export function asDeclared({ checker }: Analysis, signature: ts.Signature): ts.Signature {
  const { declaration } = signature;
  if (!declaration || ts.isJSDocSignature(declaration)) return signature;
  return checker.getSignatureFromDeclaration(declaration) ?? signature;
}

/** The overload that applies when a function is handed on, to be called with `count` arguments. */
export function overloadFor(type: ts.Type, count: number): ts.Signature | undefined {
  const signatures = callSignaturesOf(type);
  return signatures.findLast((signature) => requiredBy(signature) <= count) ?? signatures.at(-1);
}

function requiredBy(signature: ts.Signature): number {
  return signature.parameters.filter((parameter) => {
    const node = parameter.declarations?.find(ts.isParameter);
    return !(node?.questionToken ?? node?.initializer ?? node?.dotDotDotToken);
  }).length;
}

/** The type of each of `count` arguments, with a rest parameter spread out. */
export function parameterTypes(
  analysis: Analysis,
  signature: ts.Signature,
  count = signature.parameters.length,
): ts.Type[] {
  const { checker } = analysis;
  const types = signature.parameters.map((parameter) => checker.getTypeOfSymbol(parameter));
  const last = signature.parameters.at(-1)?.declarations?.find(ts.isParameter);
  const rest = last?.dotDotDotToken && types.pop();
  const wanted = Math.max(count - types.length, 0);
  if (rest && checker.isArrayType(rest)) {
    types.push(...Array<ts.Type>(wanted).fill(typeArgumentsOf(analysis, rest)[0]));
  } else if (rest) {
    const tuples = membersOf(rest)
      .filter((member) => checker.isTupleType(member))
      .map((tuple) => typeArgumentsOf(analysis, tuple));
    types.push(...(tuples.find((tuple) => tuple.length === wanted) ?? tuples.at(0) ?? []));
  }
  return types.slice(0, count);
}

/** The class or type whose instances have the signature as a method, still generic. */
export function ownerOf({ checker }: Analysis, signature: ts.Signature): ts.Type | undefined {
  let member: ts.Node | undefined = signature.declaration;
  if (member && (ts.isFunctionTypeNode(member) || ts.isArrowFunction(member)))
    member = member.parent;
  if (!member || ts.isConstructorDeclaration(member)) return undefined;
  const { parent } = member;
  const owner = ts.isTypeLiteralNode(parent) ? parent.parent : parent;
  const isOwner =
    ts.isClassLike(owner) || ts.isInterfaceDeclaration(owner) || ts.isTypeAliasDeclaration(owner);
  const symbol = isOwner && owner.name && checker.getSymbolAtLocation(owner.name);
  return symbol ? checker.getDeclaredTypeOfSymbol(symbol) : undefined;
}

/** The type that a method declares for the object that it is called on. */
export function receiverType(analysis: Analysis, signature: ts.Signature): ts.Type | undefined {
  const self = signature.thisParameter;
  return self ? analysis.checker.getTypeOfSymbol(self) : ownerOf(analysis, signature);
}

export function hasTypeParameterInScope(node: ts.Node | undefined): boolean {
  const declaresOne = (it: ts.Node): boolean => 'typeParameters' in it && !!it.typeParameters;
  return ts.findAncestor(node, declaresOne) !== undefined;
}
