import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import type { Nullish } from '../types/nullish.js';
import type { Value } from './value.js';

/** What a search looks for. */
export interface Question {
  /** Null or undefined: a test may rule out one and not the other. */
  readonly empty: Nullish;
  /** Whether to doubt a `!` or an `as`, in place of data from outside. */
  readonly assertions?: boolean;
  /** Names of the project's own boundary functions, from the rule's options. */
  readonly boundaries: readonly string[];
}

/** The state of one search for a boundary, backwards from a Some. */
export interface Trace extends Question {
  readonly analysis: Analysis;
  /** The arguments of the calls that the search has entered, so that callers are kept apart. */
  readonly frames: ReadonlyMap<ts.Node, readonly Value[]>;
  /** The questions that are being asked now: a loop or a recursion leads back to one. */
  readonly open: Set<string>;
  /** How many more may be asked. */
  readonly budget: { left: number };
}

/** Far more than code written by hand needs, and few enough that an editor never waits. */
const QUESTIONS = 2000;
const DEEPEST = 120;

export function startTrace(analysis: Analysis, question: Question): Trace {
  return { ...question, analysis, frames: new Map(), open: new Set(), budget: { left: QUESTIONS } };
}

export function entering(trace: Trace, code: ts.Node, given: readonly Value[]): Trace {
  return { ...trace, frames: new Map(trace.frames).set(code, given) };
}

/** A generic wrapper is reported where it is called, so its own body is judged with no caller. */
export function withoutCallers(trace: Trace, step: ts.Node): Trace {
  const wrapper = ts.findAncestor(step, (node) => ts.isFunctionLike(node) && !!node.typeParameters);
  return wrapper ? entering(trace, wrapper, []) : trace;
}

/** The value of a node, worked out only when it is asked about, and never in a circle. */
export function lazily(trace: Trace, node: ts.Node, work: () => Value): Value {
  return (route) => {
    const { open, budget, frames } = trace;
    const question = `${node.getSourceFile().fileName} ${node.pos}-${node.end} ${route.length} ${frames.size}`;
    if (open.has(question) || open.size > DEEPEST || budget.left-- <= 0) return undefined;
    open.add(question);
    const answer = work()(route);
    open.delete(question);
    return answer;
  };
}
