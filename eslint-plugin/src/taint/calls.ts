import ts from 'typescript';
import {
  implementationOf,
  isImplementation,
  returnsOf,
  yieldsOf,
  type Implementation,
} from '../flow/functions.js';
import {
  declarationOf,
  isAccess,
  isInProject,
  nameOf,
  receiverOf,
  resolved,
} from '../flow/syntax.js';
import { ENTRY, ITEM } from '../types/path.js';
import {
  argumentsOf,
  hasTypeParameterInScope,
  overloadFor,
  type Invocation,
} from '../types/signatures.js';
import { boundaryResult, javaRead, revivesNoNull } from './boundaries.js';
import { valueOf } from './expressions.js';
import { GenericCall } from './generic-call.js';
import { namedValue } from './references.js';
import { entering, type Trace } from './trace.js';
import { CLEAN, anyOf, inside, resultOf, unchecked, type Value } from './value.js';

export function callValue(trace: Trace, call: Invocation): Value {
  const given = argumentValues(trace, call);
  const callee = call.expression;
  if (ts.isCallExpression(call) && revivesNoNull(trace, call)) return CLEAN;
  const bound = nameOf(callee) === 'bind' && given.length === 1 && receiverOf(callee);
  if (bound) return valueOf(trace, bound);
  if (nameOf(callee) === 'get' && callee.getText() === 'Reflect.get')
    return inside(anyOf(given.slice(0, 1)), ENTRY);
  const known = ts.isCallExpression(call) ? knownFunction(trace, callee) : undefined;
  const bySignature: Value = (route) => GenericCall.at(trace, call)?.result(route);
  // A project's own `pipe` or `map` is often written in a way that only its signature explains.
  if (known) return anyOf([resultOf(known, given), isGeneric(trace, callee) ? bySignature : CLEAN]);
  if (isComputed(trace, callee)) return resultOf(valueOf(trace, callee), given);
  if (ts.isNewExpression(call)) return anyOf([bySignature, instanceValue(trace, call)]);
  // A method of an interface is that of whichever object or class the receiver turns out to be.
  const declaration = isAccess(callee) ? declarationOf(trace.analysis, callee) : undefined;
  const isOwn = isAccess(callee) && declaration && isInProject(declaration);
  return anyOf([bySignature, isOwn ? resultOf(namedValue(trace, callee), given) : CLEAN]);
}

/** The methods of a new instance. Its fields are followed by their declarations. */
function instanceValue(trace: Trace, instance: ts.NewExpression): Value {
  return ([...route]) => {
    const move = route.shift();
    if (move?.kind !== 'field' || route.at(0)?.kind !== 'result') return undefined;
    const method = trace.analysis.checker.getTypeAtLocation(instance).getProperty(move.key);
    const code = method?.declarations?.find(isImplementation);
    return code && isInProject(code) ? codeValue(trace, code)(route) : undefined;
  };
}

function isGeneric({ analysis }: Trace, callee: ts.Expression): boolean {
  return hasTypeParameterInScope(implementationOf(analysis, callee));
}

export function argumentValues(trace: Trace, call: Invocation): Value[] {
  return argumentsOf(call).map((argument) => valueOf(trace, argument));
}

/** The function that a name stands for, unless it is a variable that holds one. */
export function functionValue(trace: Trace, name: ts.Expression): Value | undefined {
  const known = knownFunction(trace, name);
  if (known || isComputed(trace, name)) return known;
  return calledWith((given) => {
    const signature = overloadFor(trace.analysis.checker.getTypeAtLocation(name), given.length);
    if (!signature) return CLEAN;
    return (route) => new GenericCall(trace, name, signature, given).result(route);
  });
}

/** A function whose code is in the project. */
export function codeValue(trace: Trace, code: Implementation): Value {
  return calledWith((given) => {
    const inner = entering(trace, code, given);
    const returned = anyOf(returnsOf(code).map((result) => valueOf(inner, result)));
    if (!code.asteriskToken) return returned;
    // The type arguments of `Generator` are what it yields and what it returns.
    return ([...route]) => {
      const move = route.shift();
      if (move?.kind !== 'item') return undefined;
      return (move.slot === 1 ? returned : yielded(inner, code))(route);
    };
  });
}

function yielded(trace: Trace, code: Implementation): Value {
  return anyOf(
    yieldsOf(code).map(({ expression, asteriskToken }) => {
      // In `Effect.gen` and its kin, `yield*` runs a step and hands out no item.
      const isList =
        expression &&
        trace.analysis.checker.isArrayLikeType(
          trace.analysis.checker.getTypeAtLocation(expression),
        );
      if (!expression || (asteriskToken && !isList)) return CLEAN;
      return asteriskToken ? inside(valueOf(trace, expression), ITEM) : valueOf(trace, expression);
    }),
  );
}

/** A boundary, or code that can be followed. */
function knownFunction(trace: Trace, callee: ts.Expression): Value | undefined {
  const result = boundaryResult(trace, callee);
  if (result) return calledWith(() => result);
  const java = javaRead(trace, callee);
  if (java) return calledWith(() => inside(unchecked(java), ENTRY));
  const code = implementationOf(trace.analysis, callee);
  return code && isInProject(code) ? codeValue(trace, code) : undefined;
}

/** Whether the function is the result of a call in the project, a parameter or a part of one. */
function isComputed(trace: Trace, callee: ts.Expression): boolean {
  const target = resolved(trace.analysis, callee);
  if (!isInProject(target)) return false;
  const declaration = ts.isIdentifier(target) && declarationOf(trace.analysis, target);
  return declaration
    ? ts.isParameter(declaration) || ts.isBindingElement(declaration)
    : ts.isCallExpression(target);
}

function calledWith(result: (given: readonly Value[]) => Value): Value {
  return ([...route]) => {
    const move = route.shift();
    return move?.kind === 'result' ? result(move.given ?? [])(route) : undefined;
  };
}
