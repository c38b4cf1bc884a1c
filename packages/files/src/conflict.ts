import { RowsmithError } from '#errors';

export function conflict(path: string, message: string, ...remedies: string[]): RowsmithError {
  return new RowsmithError(`${path} is left as it is`, [{ code: 'conflict', path: [], message }], {
    remedies,
  });
}

export function alreadyExists(path: string): RowsmithError {
  return conflict(path, 'it already exists', "Set ifExists to 'replace' or 'append'.");
}
