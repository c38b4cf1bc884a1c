import {
  describeValue,
  shareAcrossCopies,
  type Issue,
  type IssueCode,
  type Path,
  type PathSegment,
} from '#errors';

/**
 * What a converter throws at a bad value. It is no `Error`, so it costs no stack trace, and it
 * gains its path on the way up, so a good value pays for no path at all. The encoder turns it
 * into a `ValueError`: callers never see one.
 */
export class Fault {
  // One copy's reader may hand its faults to another's encoder.
  static {
    shareAcrossCopies(this, 'Fault');
  }

  readonly issues: Issue[];
  /** The first exception in the user's code that led to one of the issues. */
  cause: unknown;

  constructor(issues: Issue[], cause?: unknown) {
    this.issues = issues;
    this.cause = cause;
  }
}

/** The fault for an exception in the user's own code, which `culprit` names. */
export function threw(culprit: string, cause: unknown, path: Path = []): Fault {
  const reason = cause instanceof Error ? String(cause) : describeValue(cause);
  return new Fault([{ code: 'invalid_value', path, message: `${culprit} threw ${reason}` }], cause);
}

export function fault(code: IssueCode, message: string): Fault {
  return new Fault([{ code, path: [], message }]);
}

/** The fault for a value that is not `what` it should be. */
export function expected(what: string, value: unknown, code: IssueCode = 'wrong_type'): Fault {
  if (value === undefined) return fault('missing_value', `missing (expected ${what})`);
  const message = `expected ${what}, got ${describeValue(value)}`;
  return fault(value === null ? 'null_value' : code, message);
}

/** The search for problems in one value ends here, so that bad input costs little. */
export const MOST_ISSUES = 1000;

/** Adds what was thrown at `segment` to the faults found so far. Anything else is thrown on. */
export function gather(found: Fault | undefined, thrown: unknown, segment: PathSegment): Fault {
  if (!(thrown instanceof Fault)) throw thrown;
  const all = found ?? new Fault([]);
  all.cause ??= thrown.cause;
  for (const issue of thrown.issues) all.issues.push({ ...issue, path: [segment, ...issue.path] });
  if (all.issues.length >= MOST_ISSUES) throw all;
  return all;
}

/** Makes `count` parts, going on past the bad ones so that one fault can list them all. */
export function collect<T>(
  count: number,
  make: (index: number) => T,
  segmentOf?: (index: number) => PathSegment,
): T[] {
  const parts: T[] = [];
  let found: Fault | undefined;
  for (let index = 0; index < count; index++) {
    try {
      parts.push(make(index));
    } catch (thrown) {
      found = gather(found, thrown, segmentOf?.(index) ?? index);
    }
  }
  if (found) throw found;
  return parts;
}
