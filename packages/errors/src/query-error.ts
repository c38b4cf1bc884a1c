// In a file of its own, so that a bundle with no engine can drop it.
import { RowsmithError, shareAcrossCopies } from './errors.js';

/** An engine refused a query, or failed while running it. */
export class QueryError extends RowsmithError {
  static {
    shareAcrossCopies(this, 'QueryError');
  }

  override name = 'QueryError';
}
