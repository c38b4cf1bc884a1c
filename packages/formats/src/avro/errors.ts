import { formatError, type FormatError, type IssueCode, type Path } from '#errors';

export function badAvro(message: string, code: IssueCode = 'malformed', path?: Path): FormatError {
  return formatError('the Avro data cannot be read', code, message, path);
}
