import type { Analysis } from '../analysis.js';
import type { Entry } from '../entries/entry.js';
import { dressed } from '../flow/syntax.js';
import { isTypeParameter, membersOf, promisedType } from '../types/shapes.js';
import { argumentsOf, isInvocation } from '../types/signatures.js';
import { callsOf } from './callers.js';
import { valueOf } from './expressions.js';
import { GenericCall } from './generic-call.js';
import { startTrace, withoutCallers, type Question, type Trace } from './trace.js';
import { CLEAN, anyOf, type Boundary, type Move } from './value.js';

/** The boundary at which the value that gets into the Some came in, if it may be empty there. */
export function originOf(
  analysis: Analysis,
  entry: Entry,
  question: Question,
): Boundary | undefined {
  // The trace looks through a promise, but a Some of the promise itself holds no null.
  if (membersOf(entry.type).every((member) => promisedType(analysis, member))) return undefined;
  const trace = startTrace(analysis, question);
  return search(isTypeParameter(entry.type) ? withoutCallers(trace, entry.step) : trace, entry);
}

function search(trace: Trace, { step, input, inlet }: Entry): Boundary | undefined {
  const { position, path } = inlet;
  if (!input) {
    const inputs = callsOf(trace, step).map((given) => given.at(position as number) ?? CLEAN);
    return anyOf(inputs)(path);
  }
  // The `T[K]` of a signature is a lookup only if `T` turns out to be a record.
  const isMember = !inlet.isExact && path.at(-1)?.kind === 'entry';
  if (isMember && !trace.analysis.checker.getTypeAtLocation(input).getStringIndexType())
    return undefined;
  const route: Move[] = [...path];
  const call = dressed(input).parent;
  if (path.at(0)?.kind === 'result' && isInvocation(call)) {
    const given = GenericCall.at(trace, call)?.handedTo(argumentsOf(call).indexOf(input));
    route[0] = { kind: 'result', given: given ?? [] };
  }
  return valueOf(trace, input)(route);
}
