import { FormatError, SchemaError, ValueError, type RowsmithError } from '#errors';

/** Makes an error that does not say which file it is about say so. */
export function withFileName(file: string | undefined, error: unknown): unknown {
  const isOurs =
    error instanceof FormatError || error instanceof ValueError || error instanceof SchemaError;
  if (file === undefined || !isOurs || ('file' in error && error.file !== undefined)) return error;
  const named: RowsmithError = Object.assign(error, { file });
  const message = `${file}: ${named.message}`;
  if (named.stack !== undefined) named.stack = named.stack.replace(named.message, () => message);
  named.message = message;
  return named;
}
