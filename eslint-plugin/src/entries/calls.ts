import ts from 'typescript';
import { remembered, type Analysis } from '../analysis.js';
import { receiverOf } from '../flow/syntax.js';
import { isUnresolved } from '../types/nullish.js';
import { eventualOption } from '../types/option-type.js';
import { argumentsOf, callSignaturesOf, type Invocation } from '../types/signatures.js';
import type { Entry } from './entry.js';
import { inletsOf, isSafeConstructor, makerOf, type Maker } from './inlets.js';
import { inputType } from './input-type.js';

/** `some(x)`, `map(option, f)`, `head(xs)`, `result.toOption()`, `new Some(x)`. */
export function callEntries(analysis: Analysis, call: Invocation): Entry[] {
  return makersCalled(analysis, call).flatMap((maker) => entriesOf(analysis, call, maker));
}

function entriesOf(analysis: Analysis, call: Invocation, maker: Maker): Entry[] {
  const { checker } = analysis;
  const callee = call.expression;
  const given = argumentsOf(call);
  return inletsOf(analysis, maker, given.length).flatMap((inlet): Entry[] => {
    const isReceiver = inlet.position === 'receiver';
    const input = isReceiver ? receiverOf(callee) : given[inlet.position];
    if (!input || ts.isSpreadElement(input)) return [];
    const argument = checker.getTypeAtLocation(input);
    if (isUnresolved(argument) || (isReceiver && eventualOption(analysis, argument))) return [];
    const option = eventualOption(analysis, checker.getTypeAtLocation(call));
    const type = option && inputType(analysis, maker, inlet, argument, option.payload);
    if (!type) return [];
    const { declaration } = maker.signature;
    return [{ form: 'call', step: call, callee, declaration, option, inlet, input, type }];
  });
}

function makersCalled(analysis: Analysis, call: Invocation): readonly Maker[] {
  const { checker } = analysis;
  const type = checker.getTypeAtLocation(call.expression);
  const makers = (ts.isNewExpression(call) ? constructorsIn : makersIn)(analysis, type);
  if (makers.length === 0) return makers;
  // A method of `Ok | Err` may be that of either, though the compiler resolves it to one.
  const hasOneSignature = (member: ts.Type): boolean => member.getCallSignatures().length < 2;
  if (type.isUnion() && type.types.every(hasOneSignature)) return makers;
  const chosen = checker.getResolvedSignature(call)?.declaration;
  return makers.filter(({ signature }) => signature.declaration === chosen);
}

export const makersIn = remembered([], (analysis, type: ts.Type): readonly Maker[] => {
  const signatures = callSignaturesOf(type);
  // Overloads share one body, and an `any` picks the first of them, whichever that is.
  if (!type.isUnion() && signatures.some((it) => isSafeConstructor(analysis, it))) return [];
  return signatures.flatMap((signature) => makerOf(analysis, signature) ?? []);
});

const constructorsIn = remembered([], (analysis, type: ts.Type): readonly Maker[] =>
  type.getConstructSignatures().flatMap((signature) => makerOf(analysis, signature) ?? []),
);
