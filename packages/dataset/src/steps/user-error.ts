import { QueryError, describeValue } from '#errors';
import type { UserStep } from './step.js';

/** The same on both engines, so the stack is in the message: from Spark, only text comes back. */
export function userError({ kind, run }: UserStep, cause: unknown): QueryError {
  const summary = `the function ${run.name && `${run.name} `}of ${kind} threw`;
  return new QueryError(summary, [{ code: 'query', path: [], message: textOf(cause) }], { cause });
}

function textOf(thrown: unknown): string {
  if (!(thrown instanceof Error))
    return typeof thrown === 'string' ? thrown : describeValue(thrown);
  const { stack = '', message } = thrown;
  return stack.includes(message) ? stack : `${String(thrown)}\n${stack}`;
}
