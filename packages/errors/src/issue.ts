export type IssueCode =
  // The schema does not fit.
  | 'missing_column'
  | 'ambiguous_column'
  | 'unused_column'
  | 'column_count'
  | 'type_mismatch'
  | 'unsupported_type'
  // One value does not fit.
  | 'missing_value'
  | 'null_value'
  | 'wrong_type'
  | 'invalid_value'
  | 'out_of_range'
  | 'inexact'
  | 'not_a_member'
  | 'duplicate'
  // The bytes or the text are broken.
  | 'syntax'
  | 'truncated'
  | 'malformed'
  | 'limit'
  // What is at a path keeps it from being written.
  | 'conflict'
  // A server of files refused a request, or cannot be reached.
  | 'request'
  // An engine refused a query.
  | 'query'
  // A write may or may not have happened.
  | 'unknown_outcome';

export type PathSegment = string | number;

/** Property names, array indexes and map keys, from the top of a value down. */
export type Path = readonly PathSegment[];

export interface Issue {
  readonly code: IssueCode;
  readonly path: Path;
  readonly message: string;
}

/** In a path through a type rather than a value: every item of an array, or value of a map. */
export const ANY_ITEM = '[]';

/** In a path through a type rather than a value: every key of a map. */
export const ANY_KEY = '[key]';

const PLAIN_NAME = /^[\p{L}_$][\p{L}\p{N}_$]*$/u;

/** Spells a path as code would: `items[2].price`, `headers["content-type"]`. */
export function formatPath(path: Path): string {
  return path.map(formatSegment).join('').replace(/^\./, '');
}

function formatSegment(segment: PathSegment): string {
  if (typeof segment === 'number') return `[${segment}]`;
  if (segment === ANY_ITEM || segment === ANY_KEY) return segment;
  return PLAIN_NAME.test(segment) ? `.${segment}` : `[${JSON.stringify(segment)}]`;
}

export function formatIssue({ path, message }: Issue): string {
  return path.length === 0 ? message : `${formatPath(path)}: ${message}`;
}

export function oneIssue(code: IssueCode, message: string, path: Path = []): Issue[] {
  return [{ code, path, message }];
}
