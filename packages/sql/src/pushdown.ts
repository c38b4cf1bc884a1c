import { isInteger, type DataType } from '#schema';
import type { SqlText } from './connector.js';

/** In parentheses. Nothing, if a part is missing. */
export function joinSql(
  parts: readonly (SqlText | undefined)[],
  separator: string,
): SqlText | undefined {
  if (!parts.every((part) => part !== undefined)) return undefined;
  return ['(', ...parts.flatMap((part, at) => (at > 0 ? [separator, ...part] : part)), ')'];
}

/** Whether a server compares numbers of these types by value, with no cast between them. */
export function widensExactly(from: DataType, to: DataType): boolean {
  return [from, to].every((type) => isInteger(type) || type.kind === 'decimal');
}
