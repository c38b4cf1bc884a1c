import { RowsmithError, formatError, type FormatError, type IssueCode, type Path } from '#errors';

export function badParquet(
  message: string,
  code: IssueCode = 'malformed',
  path?: Path,
): FormatError {
  return formatError('the Parquet data cannot be read', code, message, path);
}

/** hyparquet trusts its input, and fails in any way at all on bytes that are wrong. */
export function tryDecode<T>(what: string, path: Path, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    if (error instanceof RowsmithError) throw error;
    const { message } = error as Error;
    if (message.includes('allocation failed'))
      throw badParquet(`${what} is too large for the memory that is left`, 'limit', path);
    throw badParquet(`${what} is corrupt (${message})`, 'malformed', path);
  }
}
