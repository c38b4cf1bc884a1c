// In a file of its own, so that a bundle with no engine can drop it.
import { RowsmithError, shareAcrossCopies, type Details } from './errors.js';
import { oneIssue } from './issue.js';

/** An engine refused a query, or failed while running it. */
export class QueryError extends RowsmithError {
  static {
    shareAcrossCopies(this, 'QueryError');
  }

  override name = 'QueryError';
  /** The index of the row that a database refused, from 0, if it says. */
  declare readonly row?: number;
}

export function queryFailure(summary: string, message: string, details?: Details): QueryError {
  return new QueryError(summary, oneIssue('query', message), details);
}

/** What is there already, or another job, stands in the way. */
export function queryConflict(summary: string, message: string, remedy: string): QueryError {
  return new QueryError(summary, oneIssue('conflict', message), { remedies: [remedy] });
}
