import { fileURLToPath } from 'node:url';
import { describeValue } from '#errors';
import { isJdbcUrl } from '#sql';
import { parseLocation } from '#store';
import { DATABASE_SCHEMES } from './sources/connectors.js';

export function locationOf(place: string | URL): string {
  if (typeof place !== 'string' && !(place instanceof URL))
    throw new TypeError(`expected a path or a URL, got ${describeValue(place)}`);
  const { text, scheme, prefix } = parseLocation(place);
  if (place instanceof URL && scheme === 'file') return fileURLToPath(place);
  if (isJdbcUrl(text)) return text;
  if (prefix.endsWith(':'))
    throw new TypeError(`a URL that starts with ${prefix} names no file or database`);
  if (/^\s/.test(prefix) || /^\s*jdbc:/i.test(text))
    throw new TypeError(`a database is named by a URL that starts with ${DATABASE_SCHEMES}`);
  return text;
}
