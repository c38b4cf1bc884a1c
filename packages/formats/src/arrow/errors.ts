import { formatError, type FormatError, type IssueCode, type Path } from '#errors';

export function badArrow(message: string, code: IssueCode = 'malformed', path?: Path): FormatError {
  return formatError('the Arrow data cannot be read', code, message, path);
}
