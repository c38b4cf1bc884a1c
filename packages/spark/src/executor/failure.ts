// Only text comes back from an executor, so rowsmith's own errors travel inside that.
import { FormatError, QueryError, SchemaError, ValueError, type RowsmithError } from '#errors';

const MARK = 'rowsmith:error:';
const CLASSES = { FormatError, QueryError, SchemaError, ValueError };

const MOST_ISSUES = 100;

export function packedError(error: unknown): unknown {
  const { name, message, issues, row, file, line } = Object(error) as ValueError;
  if (!Object.hasOwn(CLASSES, name) || !Array.isArray(issues)) return error;
  const members = { name, message, issues: issues.slice(0, MOST_ISSUES), row, file, line };
  return MARK + Buffer.from(JSON.stringify(members)).toString('base64');
}

export function errorIn(text: string): RowsmithError | undefined {
  const packed = new RegExp(`${MARK}([\\w+/=]+)`).exec(text)?.[1];
  try {
    const { message, ...members } = JSON.parse(
      Buffer.from(packed ?? '', 'base64').toString(),
    ) as ValueError;
    return Object.assign(new CLASSES[members.name as keyof typeof CLASSES](message, []), members);
  } catch {
    return undefined;
  }
}
