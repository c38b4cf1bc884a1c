import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { eventualOption } from '../types/option-type.js';
import { callSignaturesOf, overloadFor, parameterTypes } from '../types/signatures.js';
import { makersIn } from './calls.js';
import type { Entry } from './entry.js';
import { inletsOf, makerOf } from './inlets.js';
import { inputType } from './input-type.js';

/** `xs.map(some)`, `pipe(x, fromPredicate(p))`, `match({ onRight: some })`. */
export function pointFreeEntries(analysis: Analysis, step: ts.Expression): Entry[] {
  // A function that is written out is judged by the steps in its body.
  if (ts.isFunctionLike(step)) return [];
  const { checker } = analysis;
  const own = checker.getTypeAtLocation(step);
  if (makersIn(analysis, own).length === 0) return [];
  // The type that the function is used as has the types that it will be given.
  const context = checker.getContextualType(step);
  const use = context && callSignaturesOf(context).at(0);
  if (!use) return [];
  const given = parameterTypes(analysis, use);
  const signature = overloadFor(own, given.length);
  const maker = signature && makerOf(analysis, signature);
  const option = maker && eventualOption(analysis, use.getReturnType());
  if (!option) return [];

  return inletsOf(analysis, maker, given.length).flatMap((inlet): Entry[] => {
    if (inlet.position === 'receiver') return [];
    const type = inputType(analysis, maker, inlet, given[inlet.position], option.payload);
    if (!type) return [];
    return [{ form: 'point-free', step, callee: step, option, inlet, input: undefined, type }];
  });
}
