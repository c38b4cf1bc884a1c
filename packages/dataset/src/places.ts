import { fileURLToPath } from 'node:url';
import { describeValue } from '#errors';
import { quoteTable, type TableName } from '#postgres';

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
  if (place instanceof URL) {
    if (place.protocol === 'file:') return fileURLToPath(place);
    if (schemeOf(place.href)) return place.href;
    throw new TypeError(`a URL that starts with ${place.protocol} names no file or database`);
  }
  if (typeof place === 'string') {
    if (!/^\s+\w+:\/\/|^\s*jdbc:/i.test(place)) return place;
    throw new TypeError('a database is named by a URL that starts with postgres://');
  }
  throw new TypeError(`expected a path or a URL, got ${describeValue(place)}`);
}

/**
 * The start of anything that looks like a URL, also after `path.join` has left it one slash. An error
 * shows no more, since the rest may hold a secret.
 */
export function schemeOf(location: string): string | undefined {
  return /^\s*[a-z][\w+.:-]+:\/\/?/i.exec(location)?.[0];
}

export function isPostgres(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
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

const ORIGIN = /^[a-z][\w+.-]*:(\/\/[^/]*)?/i;

export function foldersOf(path: string): string[] {
  return path
    .replace(ORIGIN, '')
    .split('/')
    .filter((name) => name !== '');
}

/** The start of a path, with its scheme and host, and `count` of its folders. */
export function firstFolders(path: string, count: number): string {
  return [ORIGIN.exec(path)?.[0] ?? '', ...foldersOf(path).slice(0, count)].join('/');
}

/** Of a glob, only what stands before its first pattern and after its last is compared. */
export function mayMatch(glob: string, name: string): boolean {
  const plain = glob.split(/[*?[\]{}]/);
  return plain.length > 1 && name.startsWith(plain[0]) && name.endsWith(plain[plain.length - 1]);
}
