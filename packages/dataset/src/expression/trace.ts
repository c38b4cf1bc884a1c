// What a callback does with its expressions, by which a condition that JavaScript dropped is found.
import type { Node } from '../plan/node.js';
import type { Term } from './term.js';

export interface Trace {
  readonly made: Term[];
  /** Those that were given to a function. */
  readonly used: Set<Node>;
  /** The names of the methods that gave a condition. */
  readonly tests: Set<string>;
}

let current: Trace | undefined;

/** That of the callback which is running. It is ambient, since `when` and `lit` are given no row. */
export function currentTrace(): Trace | undefined {
  return current;
}

export function traced<R>(run: () => R): [result: R, trace: Trace] {
  const outer = current;
  const trace: Trace = (current = { made: [], used: new Set(), tests: new Set() });
  try {
    return [run(), trace];
  } finally {
    current = outer;
  }
}
