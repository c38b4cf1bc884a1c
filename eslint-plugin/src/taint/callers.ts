import ts from 'typescript';
import { implementationOf, parametersOf } from '../flow/functions.js';
import { mentionsElsewhere, mentionsOf } from '../flow/mentions.js';
import { dressed, isInProject } from '../flow/syntax.js';
import { argumentsOf, isInvocation } from '../types/signatures.js';
import { argumentValues } from './calls.js';
import { GenericCall } from './generic-call.js';
import type { Trace } from './trace.js';
import { CLEAN, anyOf, type Value } from './value.js';

/** The arguments of one call. */
export type Given = readonly Value[];

/** A function may be handed to itself. */
const DEEPEST = 4;

/** What a parameter is given: by the call that the trace came in by, or else by any call. */
export function argumentValue(trace: Trace, parameter: ts.ParameterDeclaration): Value {
  const code = parameter.parent;
  if (parameter.dotDotDotToken) return CLEAN;
  const position = parametersOf(code).indexOf(parameter);
  const entered = trace.frames.get(code);
  const calls = entered ? [entered] : callsOf(trace, code);
  return anyOf(calls.map((given) => given.at(position) ?? CLEAN));
}

/** The calls that the project makes, or has others make, of a function or an expression for one. */
export function callsOf(trace: Trace, node: ts.Node, depth = 0): Given[] {
  if (depth > DEEPEST) return [];
  const byName = (declaration: ts.Declaration): Given[] =>
    [
      ...mentionsOf(trace.analysis, declaration),
      ...mentionsElsewhere(trace.analysis, declaration),
    ].flatMap((use) => callsOf(trace, use, depth + 1));
  if (ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node)) return byName(node);
  if (ts.isConstructorDeclaration(node)) return byName(node.parent);

  const use = dressed(node);
  const { parent } = use;
  if (ts.hasOnlyExpressionInitializer(parent) && parent.initializer === use) return byName(parent);
  if (!isInvocation(parent)) return [];
  if (parent.expression === use) return [argumentValues(trace, parent)];

  const position = argumentsOf(parent).indexOf(use as ts.Expression);
  const code = implementationOf(trace.analysis, parent.expression);
  const parameter = code?.parameters.at(position);
  // A generic signature tells this caller's values from another's, where the code would mix them.
  if (parameter && !code?.typeParameters && isInProject(parameter)) {
    return byName(parameter);
  }
  const handed = GenericCall.at(trace, parent)?.handedTo(position);
  return handed ? [handed] : [];
}
