import { FormatError, ValueError, type IssueCode, type RowsmithError } from '#errors';
import { Fault } from './fault.js';

const REMEDIES: Partial<Record<IssueCode, string>> = {
  null_value: 'To allow nulls, declare the field as T | null.',
  duplicate: 'Remove the duplicates, or declare an array, which may hold them.',
};

/**
 * The error for what the fast path threw. That stops at the first problem and keeps no path, so
 * `retry` does the same work with the reference converter, which finds every problem.
 * Anything that is no fault, such as an exception in a getter, is thrown on as it is.
 */
export function explain(
  thrown: unknown,
  retry: () => unknown,
  typeName: string,
  row?: number,
): RowsmithError {
  const { issues, cause } = faultOf(retry, asFault(thrown));
  if (issues.some(({ code }) => code === 'malformed')) {
    return new FormatError(`${row === undefined ? 'the row' : `row ${row}`} is broken`, issues);
  }
  const subject = row === undefined ? 'the value' : `row ${row}`;
  const remedies = [...new Set(issues.flatMap(({ code }) => REMEDIES[code] ?? []))];
  return new ValueError(`${subject} does not fit ${typeName}`, issues, { row, remedies, cause });
}

function asFault(thrown: unknown): Fault {
  if (thrown instanceof Fault) return thrown;
  throw thrown;
}

function faultOf(retry: () => unknown, first: Fault): Fault {
  try {
    retry();
  } catch (thrown) {
    return asFault(thrown);
  }
  // A getter gave a good value the second time.
  return first;
}
