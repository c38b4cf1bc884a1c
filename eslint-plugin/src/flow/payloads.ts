import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { optionType, type OptionType } from '../types/option-type.js';
import { placesIn } from '../types/places.js';
import { membersOf } from '../types/shapes.js';
import { asDeclared, callSignaturesOf, ownerOf, parameterTypes } from '../types/signatures.js';
import { declarationOf, isAccess, keyOf, resolved } from './syntax.js';

/** Whether the value has just come out of a Some, and so was judged when it went in. */
export function isPayload(analysis: Analysis, node: ts.Expression): boolean {
  const optionAt = (holder: ts.Node): OptionType | undefined =>
    optionType(analysis, analysis.checker.getTypeAtLocation(holder));
  if (ts.isYieldExpression(node))
    return !!node.asteriskToken && !!node.expression && !!optionAt(node.expression);
  if (isAccess(node)) {
    const option = !ts.isOptionalChain(node) && optionAt(node.expression);
    return !!option && keyOf(node) === (option.field ?? 'value');
  }
  if (ts.isCallExpression(node)) {
    const signature = signatureOf(analysis, node);
    // In `getOrElse(fallback)(option)`, the first call declares the type and may supply it too.
    const callee = resolved(analysis, node.expression);
    const first = ts.isCallExpression(callee) ? signatureOf(analysis, callee) : signature;
    return !!signature && !!first && takesFromOption(analysis, first, signature.getReturnType());
  }
  const parameter = declarationOf(analysis, node);
  if (!parameter || !ts.isParameter(parameter) || !ts.isExpression(parameter.parent)) return false;
  return isHandedPayload(
    analysis,
    parameter.parent,
    parameter.parent.parameters.indexOf(parameter),
  );
}

/** Whether a callback gets the value of a Some at `position`, as that of `flatMap` or `match` does. */
export function isHandedPayload(
  analysis: Analysis,
  callback: ts.Expression,
  position: number,
): boolean {
  const { checker } = analysis;
  const expected = checker.getContextualType(callback);
  const use = expected && callSignaturesOf(expected).at(0);
  const type = use && parameterTypes(analysis, asDeclared(analysis, use)).at(position);
  // The function among whose parameters the callback's type is written.
  const taker = ts.findAncestor(use?.declaration, ts.isParameter)?.parent;
  const signature = taker && checker.getSignatureFromDeclaration(taker);
  return !!type && !!signature && takesFromOption(analysis, signature, type);
}

function signatureOf(analysis: Analysis, call: ts.CallExpression): ts.Signature | undefined {
  const signature = analysis.checker.getResolvedSignature(call);
  return signature && asDeclared(analysis, signature);
}

/** Whether an Option is the only place from which the function can get a value of this type. */
function takesFromOption(analysis: Analysis, signature: ts.Signature, type: ts.Type): boolean {
  const owner = ownerOf(analysis, signature);
  const sources = [signature, ...callSignaturesOf(signature.getReturnType())]
    .flatMap((it) => parameterTypes(analysis, it))
    .concat(owner ?? [])
    .flatMap((input) => placesIn(analysis, input));
  return membersOf(type).every((member) => {
    const wanted = placesIn(analysis, member).find(({ path }) => path.length === 0)?.parameter;
    const own = sources.filter(({ parameter }) => parameter === wanted);
    return own.length > 0 && own.every((place) => place.isPayload);
  });
}
