import type ts from 'typescript';
import { firstOf } from '../analysis.js';
import { ruledOutBy } from '../flow/conditions.js';
import { implementationOf } from '../flow/functions.js';
import { SUBJECT } from '../flow/reference.js';
import { receiverOf } from '../flow/syntax.js';
import { startsWith } from '../types/path.js';
import { placesIn, type Place } from '../types/places.js';
import {
  argumentsOf,
  asDeclared,
  callSignaturesOf,
  isPredicate,
  parameterTypes,
  receiverType,
  type Invocation,
} from '../types/signatures.js';
import { callsOf, type Given } from './callers.js';
import { argumentValues } from './calls.js';
import { valueOf } from './expressions.js';
import type { Trace } from './trace.js';
import type { Boundary, Move, Value } from './value.js';

/** A value that the function is given, with the type that it declares for it. */
interface Input {
  readonly type: ts.Type;
  readonly value: Value;
}

/**
 * A call that is followed by its signature alone. A function cannot make a `T` of its own, so any
 * `T` that it returns or hands to a callback is one that it was given. That one fact carries the
 * trace through `pipe`, `map`, `then`, `Object.entries`, `new Map` and every function like them.
 */
export class GenericCall {
  readonly #trace: Trace;
  readonly #callee: ts.Expression;
  readonly #signature: ts.Signature;
  readonly #given: Given;
  readonly #call: Invocation | undefined;
  readonly #asking = new Set<ts.Type>();
  /** The arguments of the function that this call returns, if the trace came in through it. */
  #later: Given | undefined;

  static at(trace: Trace, call: Invocation): GenericCall | undefined {
    const signature = trace.analysis.checker.getResolvedSignature(call);
    return (
      signature &&
      new GenericCall(trace, call.expression, signature, argumentValues(trace, call), call)
    );
  }

  constructor(
    trace: Trace,
    callee: ts.Expression,
    signature: ts.Signature,
    given: Given,
    call?: Invocation,
  ) {
    this.#trace = trace;
    this.#callee = callee;
    this.#signature = asDeclared(trace.analysis, signature);
    this.#given = given;
    this.#call = call;
  }

  result(route: readonly Move[]): Boundary | undefined {
    this.#later = route.at(0)?.given;
    // The project's own helper may well check the value that it passes on.
    const mayCheck = implementationOf(this.#trace.analysis, this.#callee) !== undefined;
    return this.#output(this.#signature.getReturnType(), mayCheck)(route);
  }

  /** What the callback at `position` is called with. */
  handedTo(position: number): Given {
    const callback = this.#parameterTypes().at(position);
    return callback ? this.#handedTo(callback) : [];
  }

  #handedTo(callback: ts.Type): Given {
    const signature = callSignaturesOf(callback).at(0);
    const types = signature ? parameterTypes(this.#trace.analysis, signature) : [];
    return types.map((type) => this.#output(type, false));
  }

  /** A value of this type that comes out of the function. */
  #output(type: ts.Type, mayCheck: boolean): Value {
    return (route) =>
      firstOf(placesIn(this.#trace.analysis, type), (place) => {
        if (!startsWith(route, place.path)) return undefined;
        const rest = route.slice(place.path.length);
        if (rest.length === 0 && (place.without & this.#trace.empty || place.isPayload))
          return undefined;
        const found = this.#supplied(place.parameter, rest, mayCheck);
        const isResult = type === this.#signature.getReturnType();
        return found && isResult && this.#isFilteredOut(rest) ? undefined : found;
      });
  }

  /** Looks along `route` in every value of the type parameter that the function is given. */
  #supplied(parameter: ts.Type, route: readonly Move[], mayCheck: boolean): Boundary | undefined {
    // A reducer is handed what it returned before.
    if (this.#asking.has(parameter)) return undefined;
    this.#asking.add(parameter);
    const isCleared = ({ beside, isPayload, path }: Place): boolean =>
      route.length === 0 &&
      ((beside & this.#trace.empty) !== 0 ||
        isPayload ||
        (mayCheck && path.at(0)?.kind !== 'result'));
    const found = firstOf(this.#inputs(), ({ type, value }) =>
      firstOf(placesIn(this.#trace.analysis, type), (place) => {
        if (place.parameter !== parameter || isCleared(place)) return undefined;
        const moves = place.path.map((step, index): Move =>
          index === 0 && step.kind === 'result' ? { ...step, given: this.#handedTo(type) } : step,
        );
        return value([...moves, ...route]);
      }),
    );
    this.#asking.delete(parameter);
    return found;
  }

  *#inputs(): Generator<Input> {
    const trace = this.#trace;
    yield* this.#parameterTypes().map((type, index) => ({ type, value: this.#given[index] }));

    const receiver = receiverOf(this.#callee);
    const owner = receiver && receiverType(trace.analysis, this.#signature);
    if (owner) yield { type: owner, value: valueOf(trace, receiver) };

    // A curried function gets the rest when its result is called.
    const curried = callSignaturesOf(this.#signature.getReturnType()).at(0);
    if (!curried) return;
    for (const given of this.#later
      ? [this.#later]
      : this.#call
        ? callsOf(trace, this.#call)
        : []) {
      const types = parameterTypes(trace.analysis, curried, given.length);
      yield* types.map((type, index) => ({ type, value: given[index] }));
    }
  }

  #parameterTypes(): ts.Type[] {
    return parameterTypes(this.#trace.analysis, this.#signature, this.#given.length);
  }

  /** Whether a predicate among the arguments lets only items through that have no null at `route`. */
  #isFilteredOut(route: readonly Move[]): boolean {
    const { analysis, empty } = this.#trace;
    const keys = route.map((move) => ('key' in move ? move.key : undefined));
    if (!this.#call || keys.includes(undefined)) return false;
    const spelling = [SUBJECT, ...keys].join('.');
    const given = argumentsOf(this.#call);
    return this.#parameterTypes().some(
      (type, index) =>
        callSignaturesOf(type).some(isPredicate) &&
        (ruledOutBy(analysis, given[index], true, spelling) & empty) !== 0,
    );
  }
}
