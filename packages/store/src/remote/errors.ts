import { RowsmithError, oneIssue } from '#errors';

/** A refusal has the `code` that it would have on a disk. */
export function remoteError(
  path: string,
  problem: string,
  status?: number,
  ...remedies: string[]
): RowsmithError {
  const issues = oneIssue('request', problem);
  const error = new RowsmithError(`the request for ${path} failed`, issues, { remedies });
  return Object.assign(error, { status }, (status === 401 || status === 403) && { code: 'EACCES' });
}
