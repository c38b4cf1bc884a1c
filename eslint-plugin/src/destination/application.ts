import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { callsBehind } from '../flow/functions.js';
import { bare, initializerOf, keyText } from '../flow/syntax.js';
import { NEITHER, isAlwaysEmpty, spelledBy, type Nullish } from '../types/nullish.js';
import { placesIn } from '../types/places.js';
import { isTypeParameter, membersOf } from '../types/shapes.js';
import {
  argumentsOf,
  asDeclared,
  callSignaturesOf,
  overloadFor,
  parameterTypes,
  receiverType,
  type Invocation,
} from '../types/signatures.js';
import type { Onward } from './search.js';

/** A function at work: called where it stands, or handed on and called by another. */
export interface Application {
  readonly callee: ts.Node;
  /** As it applies here, and as it is declared. */
  readonly signature: ts.Signature | undefined;
  readonly declared: ts.Signature | undefined;
  /** How many arguments it gets. */
  readonly count: number;
  /** The calls that are written out: in `getOrElse(fallback)(option)`, both. */
  readonly calls: readonly Invocation[];
  readonly onward: Onward;
}

/** An argument, or a property of one, with the type that the function declares for it. */
export interface Argument {
  readonly type: ts.Type;
  readonly node: ts.Node;
}

export function called(analysis: Analysis, call: Invocation, onward: Onward): Application {
  return {
    callee: call.expression,
    signature: signatureOf(analysis, call),
    declared: declaredOf(analysis, call),
    count: argumentsOf(call).length,
    calls: [call, ...callsBehind(analysis, call.expression)],
    onward,
  };
}

/** The compiler resolves a method of `Some | None` to that of either, and the null is in the Some. */
function signatureOf(analysis: Analysis, call: Invocation): ts.Signature | undefined {
  const resolved = analysis.checker.getResolvedSignature(call);
  const holdsValue = (signature: ts.Signature): boolean => {
    const owner = receiverType(analysis, asDeclared(analysis, signature));
    return !!owner && placesIn(analysis, owner).length > 0;
  };
  const type = analysis.checker.getTypeAtLocation(call.expression);
  if (!resolved || !type.isUnion() || holdsValue(resolved)) return resolved;
  return callSignaturesOf(type).findLast(holdsValue) ?? resolved;
}

function declaredOf(analysis: Analysis, call: Invocation): ts.Signature | undefined {
  const signature = signatureOf(analysis, call);
  // `traverse(Applicative)` gives a function that names its Option, where it is declared as `Kind<F, A>`.
  const isHigherKinded = /\bKind\d?</.test(signature?.declaration?.type?.getText() ?? '');
  const open = isHigherKinded
    ? overloadFor(analysis.checker.getTypeAtLocation(call.expression), argumentsOf(call).length)
    : undefined;
  return open?.typeParameters ? open : signature && asDeclared(analysis, signature);
}

export function handedOn(
  analysis: Analysis,
  callee: ts.Node,
  count: number,
  onward: Onward,
): Application {
  const signature = overloadFor(analysis.checker.getTypeAtLocation(callee), count);
  const calls = ts.isExpression(callee) ? callsBehind(analysis, callee) : [];
  return {
    callee,
    signature,
    declared: signature && asDeclared(analysis, signature),
    count,
    calls,
    onward,
  };
}

export function argumentsIn(analysis: Analysis, { calls }: Application): Argument[] {
  return calls.flatMap((call) => {
    const signature = declaredOf(analysis, call);
    const given = argumentsOf(call);
    if (!signature) return [];
    return parameterTypes(analysis, signature, given.length).flatMap((type, index) => [
      { type, node: given[index] },
      ...casesIn(analysis, type, given[index]),
    ]);
  });
}

/** As `parameterTypes`, but `(...values: A)`, as in `flow`, is taken to have one value of type `A`. */
export function argumentTypes(
  analysis: Analysis,
  signature: ts.Signature,
  count?: number,
): ts.Type[] {
  const types = parameterTypes(analysis, signature, count);
  if (types.length > 0) return types;
  return signature.parameters
    .map((it) => analysis.checker.getTypeOfSymbol(it))
    .filter(isTypeParameter);
}

/** The callbacks in an argument such as `{ onNone, onSome }`. */
function casesIn({ checker }: Analysis, type: ts.Type, argument: ts.Expression): Argument[] {
  const literal = bare(argument);
  if (!ts.isObjectLiteralExpression(literal)) return [];
  return membersOf(type)
    .flatMap((member) => member.getProperties())
    .flatMap((property) => {
      const own = literal.properties.find(({ name }) => name && keyText(name) === property.name);
      return own
        ? { type: checker.getTypeOfSymbol(property), node: initializerOf(own) ?? own }
        : [];
    });
}

/** The empty value that a default such as `null` or `() => undefined` always gives. */
export function emptyGivenBy({ checker }: Analysis, node: ts.Node): Nullish {
  const type = checker.getTypeAtLocation(node);
  const given = callSignaturesOf(type).at(0)?.getReturnType() ?? type;
  return isAlwaysEmpty(given) ? spelledBy(given) : NEITHER;
}
