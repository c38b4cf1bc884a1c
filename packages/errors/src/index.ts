export { checkChoice } from './choice.js';
export { describeValue } from './describe.js';
export {
  FormatError,
  RowsmithError,
  SchemaError,
  ValueError,
  formatError,
  shareAcrossCopies,
  writeConflict,
  type ValueLocation,
} from './errors.js';
export { ANY_ITEM, ANY_KEY, formatIssue, formatPath, oneIssue } from './issue.js';
export type { Issue, IssueCode, Path, PathSegment } from './issue.js';
export type { Warn, Warning, WarningCode } from './warning.js';
export { missingPeer } from './optional.js';
export { UnknownOutcome } from './outcome.js';
export { QueryError, queryConflict, queryFailure } from './query-error.js';
export { runInScope } from './scope.js';
export { reasonOf, splitLogin } from './secrets.js';
