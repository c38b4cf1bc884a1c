import type ts from 'typescript';
import { firstOf } from '../analysis.js';
import { IN_PAIRS, startsWith, type Step } from '../types/path.js';

/** Where a value came into the program unchecked, or was only asserted to be present. */
export interface Boundary {
  readonly node: ts.Node;
  readonly description: string;
}

/** A step, and on the way into a function's result, what that function is called with. */
export type Move = Step & { readonly given?: readonly Value[] };

/**
 * All that the trace knows of a value is how it answers one question: is the thing at the end of
 * this route empty for all that anyone has checked, and if so, at which boundary did it come in?
 */
export type Value = (route: readonly Move[]) => Boundary | undefined;

export const CLEAN: Value = () => undefined;

/** What is found by taking `moves` from a value. */
export function inside(value: Value, ...moves: Move[]): Value {
  return (route) => value([...moves, ...route]);
}

export function anyOf(values: readonly Value[]): Value {
  return (route) => firstOf(values, (value) => value(route));
}

export function resultOf(callee: Value, given: readonly Value[]): Value {
  return inside(callee, { kind: 'result', given });
}

/** The value where it is known not to be null itself. What it holds is as doubtful as before. */
export function present(value: Value): Value {
  return (route) => (route.length > 0 ? value(route) : undefined);
}

/** A value that is doubted itself, whatever is in it. */
export function doubted(boundary: Boundary): Value {
  return (route) => (route.length === 0 ? boundary : undefined);
}

/** A value that has just crossed a boundary. Of what it holds, its maps and records are doubted. */
export function unchecked(boundary: Boundary): Value {
  return (route) => {
    const isData = route.every((move) => move.kind !== 'result');
    // JSON has no Map, and spells one as a list of pairs.
    const isLookup = route.at(-1)?.kind === 'entry' || startsWith(route.slice(-2), IN_PAIRS);
    return isData && isLookup ? boundary : undefined;
  };
}
