import { Fault, errorOf } from '#encoder';
import type { TargetField } from '#schema';

/** Turns a cell's `Fault` into an error with its row and field. Anything else stays as it is. */
export function cellError(thrown: unknown, field: TargetField, type: string, row: number): unknown {
  if (!(thrown instanceof Fault)) return thrown;
  const issues = thrown.issues.map((issue) => ({ ...issue, path: [field.label, ...issue.path] }));
  return errorOf({ issues, cause: undefined }, type, { row });
}
