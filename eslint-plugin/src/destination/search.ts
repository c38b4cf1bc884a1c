import type ts from 'typescript';
import type { Analysis } from '../analysis.js';
import type { Nullish } from '../types/nullish.js';
import type { Step } from '../types/path.js';

/** Where in a value the null is: `[item]` in an Option, and `[]` once it is out. */
export type Route = readonly Step[];

/** Whether the null is seen later on, given where it is in the result of the call in hand. */
export type Onward = (route: Route) => boolean;

/** The state of one search for code that sees a null, forwards from the Some that holds it. */
export interface Search {
  readonly analysis: Analysis;
  /** Null or undefined: a test may rule out one and not the other. */
  readonly empty: Nullish;
  /** Whether the value's own type admits it. If not, nothing downstream is typed to expect it. */
  readonly isAdmitted: boolean;
  /** Where each function that the search has entered returns to. */
  readonly frames: ReadonlyMap<ts.Node, Onward>;
  /** How many more steps may be taken. Past that, as in a recursion, the null counts as seen. */
  readonly budget: { left: number };
}

const STEPS = 200;

export function startSearch(analysis: Analysis, empty: Nullish, isAdmitted = true): Search {
  return { analysis, empty, isAdmitted, frames: new Map(), budget: { left: STEPS } };
}
