import { QueryError, describeValue, queryFailure } from '#errors';
import type { UserFunction } from './step.js';

/** The same on both engines, so the stack is in the message: from Spark, only text comes back. */
export function userError(
  { kind, run }: { readonly kind: string; readonly run: UserFunction },
  cause: unknown,
  key?: string,
): QueryError {
  const forKey = key === undefined ? '' : ` for the key ${key}`;
  // A function that is written in an options object has the option's name.
  const name = run.name === '' || run.name === kind ? '' : `${run.name} `;
  const summary = `the function ${name}of ${kind} threw${forKey}`;
  return queryFailure(summary, textOf(cause), { cause });
}

function textOf(thrown: unknown): string {
  if (!(thrown instanceof Error))
    return typeof thrown === 'string' ? thrown : describeValue(thrown);
  const { stack = '', message } = thrown;
  return stack.includes(message) ? stack : `${String(thrown)}\n${stack}`;
}
