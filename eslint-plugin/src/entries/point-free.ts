import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { eventualOption } from '../types/option-type.js';
import {
  callSignaturesOf,
  isInvocation,
  overloadFor,
  parameterTypes,
} from '../types/signatures.js';
import { makersIn } from './calls.js';
import type { Entry } from './entry.js';
import { inletsOf, makerOf } from './inlets.js';
import { inputType } from './input-type.js';

/** Whether the node could be a function that someone else will call. */
export function isHandedOn(node: ts.Node): node is ts.Expression {
  const couldBeFunction =
    ts.isIdentifier(node) || ts.isPropertyAccessExpression(node) || ts.isCallExpression(node);
  if (!couldBeFunction) return false;
  const { parent } = node;
  if (isInvocation(parent)) return parent.expression !== node;
  if (ts.isPropertyAssignment(parent)) return parent.initializer === node;
  return ts.isVariableDeclaration(parent) && parent.initializer === node && !!parent.type;
}

/** `xs.map(some)`, `pipe(x, fromPredicate(p))`, `match({ onRight: some })`. */
export function pointFreeEntries(analysis: Analysis, step: ts.Expression): Entry[] {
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
