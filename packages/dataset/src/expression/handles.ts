// The objects that a callback holds, and the terms that they stand for.
import type { Operand, Plain, Term } from './term.js';
import { currentTrace } from './trace.js';

const handles = new WeakMap<object, { readonly term: Term; readonly plain: Plain | undefined }>();

/** With `plain`, it is a `lit`, which like a plain value takes the type of what is beside it. */
export function register(expression: object, term: Term, plain?: Plain): object {
  handles.set(expression, { term, plain });
  currentTrace()?.made.push(term);
  return expression;
}

export function termOf(value: unknown): Term | undefined {
  return handles.get(value as object)?.term;
}

/** What a function makes of an argument. */
export function operandOf(value: unknown): Operand {
  if (value === null || value === undefined) {
    throw new TypeError(`an operand cannot be ${String(value)}; to test for that, use .isNull()`);
  }
  const handle = handles.get(value);
  if (!handle) return { value };
  currentTrace()?.used.add(handle.term.node);
  return handle.plain ?? handle.term;
}
