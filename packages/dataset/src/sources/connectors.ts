import { JDBC } from '#jdbc';
import { MYSQL } from '#mysql';
import { POSTGRES } from '#postgres';
import type { SqlConnector, SqlSource } from '#sql';

/** The databases that a Dataset reads and writes. */
export const CONNECTORS: readonly SqlConnector[] = [POSTGRES, MYSQL];

/** Those that it reads. The last takes any `jdbc:` URL that the others leave. */
export const SQL_SOURCES: readonly SqlSource[] = [...CONNECTORS, JDBC];

/** For errors. */
export const DATABASE_SCHEMES = CONNECTORS.map(({ schemes }) => `${schemes[0]}://`).join(' or ');

/** Nothing, unless this is the URL of a database. */
export function connectorOf(url: string): SqlSource | undefined {
  const start = url.toLowerCase();
  const starts = (scheme: string): boolean =>
    start.startsWith(scheme.startsWith('jdbc') ? `${scheme}:` : `${scheme}://`);
  return SQL_SOURCES.find(({ schemes }) => schemes.some(starts));
}
