import { fileURLToPath } from 'node:url';
import { describeValue } from '#errors';
import { quoteTable, type TableName } from '#postgres';
import { parseLocation } from '#store';

export interface PostgresOptions {
  readonly table?: TableName | undefined;
  /** A SELECT in Postgres's own dialect. */
  readonly query?: string | undefined;
}

/** A table or a query in a Postgres database. */
export interface PostgresPlace {
  /** It may hold a password. */
  readonly url: string;
  readonly table: TableName | undefined;
  /** What can follow FROM. */
  readonly from: string;
}

export function locationOf(place: string | URL): string {
  if (typeof place !== 'string' && !(place instanceof URL))
    throw new TypeError(`expected a path or a URL, got ${describeValue(place)}`);
  const { text, scheme, prefix } = parseLocation(place);
  if (place instanceof URL && scheme === 'file') return fileURLToPath(place);
  if (prefix.endsWith(':'))
    throw new TypeError(`a URL that starts with ${prefix} names no file or database`);
  if (/^\s/.test(prefix) || /^\s*jdbc:/i.test(text))
    throw new TypeError('a database is named by a URL that starts with postgres://');
  return text;
}

export function isPostgres(location: string): boolean {
  return ['postgres://', 'postgresql://'].includes(parseLocation(location).prefix.toLowerCase());
}

export function postgresPlace(url: string, { table, query }: PostgresOptions): PostgresPlace {
  // Node's own error would show the URL, and the password in it.
  if (!URL.canParse(url)) {
    throw new TypeError(
      'the Postgres URL is not valid; escape its password with encodeURIComponent',
    );
  }
  if (table !== undefined && query === undefined) return { url, table, from: quoteTable(table) };
  if (typeof query === 'string' && table === undefined) {
    return { url, table, from: `(${query.replace(/[\s;]+$/, '')}\n) AS q` };
  }
  throw new TypeError('Postgres needs either a table or, to read, a query');
}
