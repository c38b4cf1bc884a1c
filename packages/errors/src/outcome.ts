import { QueryError } from './query-error.js';

/** A write that may or may not have happened. After any other error, it has not. */
export class UnknownOutcome extends QueryError {
  constructor(what: string, cause: unknown, remedy = 'See what is stored before you try again.') {
    const message = cause instanceof Error ? cause.message : String(cause);
    const issue = { code: 'unknown_outcome', path: [], message } as const;
    super(`the outcome of ${what} is unknown`, [issue], { remedies: [remedy], cause });
  }
}
