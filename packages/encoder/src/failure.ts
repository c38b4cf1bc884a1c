import {
  FormatError,
  ValueError,
  type IssueCode,
  type RowsmithError,
  type ValueLocation,
} from '#errors';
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
  return errorOf(faultOf(retry, asFault(thrown)), typeName, { row });
}

type Found = Pick<Fault, 'issues' | 'cause'>;

export function errorOf(found: Found, typeName: string, place: ValueLocation): RowsmithError {
  const isBroken = found.issues.some(
    ({ code }) => code === 'malformed' || code === 'truncated' || code === 'syntax',
  );
  return isBroken
    ? new FormatError(`${subjectAt(place)} is broken`, found.issues, place)
    : valueErrorOf(found, typeName, place);
}

export function valueErrorOf(
  { issues, cause }: Found,
  typeName: string,
  place: ValueLocation,
): ValueError {
  const remedies: string[] = [];
  for (const { code } of issues) {
    const remedy = REMEDIES[code];
    if (remedy !== undefined && !remedies.includes(remedy)) remedies.push(remedy);
  }
  const { row, file, line } = place;
  const details = { row, file, line, remedies, cause };
  return new ValueError(`${subjectAt(place)} does not fit ${typeName}`, issues, details);
}

function subjectAt({ row, file, line }: ValueLocation): string {
  const within =
    line === undefined ? (row === undefined ? 'the value' : `row ${row}`) : `line ${line}`;
  return file === undefined ? within : `${within} of ${file}`;
}

export function asFault(thrown: unknown): Fault {
  if (thrown instanceof Fault) return thrown;
  throw thrown;
}

export function faultOf(retry: () => unknown, first: Fault): Fault {
  try {
    retry();
  } catch (thrown) {
    return asFault(thrown);
  }
  // A getter gave a good value the second time.
  return first;
}
