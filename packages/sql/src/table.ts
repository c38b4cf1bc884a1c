import { randomBytes } from 'node:crypto';
import { QueryError, describeValue, queryConflict } from '#errors';
import type { SqlSource } from './connector.js';
import { isJdbcUrl } from './url.js';

/** A table's name as it is spelt, or its schema's and its own. A dot is part of a name. */
export type TableName = string | readonly [schema: string, table: string];

export function nameParts(table: TableName): readonly string[] {
  const parts: unknown[] = [table].flat();
  const isName = !Array.isArray(table) || parts.length === 2;
  if (isName && parts.every((part) => typeof part === 'string')) return parts;
  throw new TypeError(`expected a name or [schema, table], got ${describeValue(table)}`);
}

export const IF_EXISTS = ['error', 'replace', 'append'] as const;
export type IfExists = (typeof IF_EXISTS)[number];

export interface TableOptions {
  readonly table?: TableName | undefined;
  /** A SELECT in the database's own dialect. */
  readonly query?: string | undefined;
  /** The driver's, such as `user` and `password`, for a `jdbc:` URL. */
  readonly properties?: Readonly<Record<string, string>> | undefined;
}

/** A table or a query in a database that is not the engine's own. */
export interface ExternalTable<Connector extends SqlSource = SqlSource> {
  readonly connector: Connector;
  /** It may hold a password. */
  readonly url: string;
  readonly properties: Readonly<Record<string, string>>;
  /** A query has none. */
  readonly name: TableName | undefined;
  /** What can follow FROM. */
  readonly from: string;
}

export function externalTable<Connector extends SqlSource>(
  connector: Connector,
  url: string,
  { table: name, query, properties: given }: TableOptions,
): ExternalTable<Connector> {
  // Node's own error would show the URL, and the password in it.
  if (!isJdbcUrl(url) && !URL.canParse(url)) {
    throw new TypeError(
      `the ${connector.name} URL is not valid; escape its password with encodeURIComponent`,
    );
  }
  if (given && !isJdbcUrl(url))
    throw new TypeError("properties are for a jdbc: URL; this one takes them after its '?'");
  const properties = { ...given };
  const [notText] = Object.entries(properties).find(([, one]) => typeof one !== 'string') ?? [];
  if (notText !== undefined) throw new TypeError(`properties.${notText} must be a string`);

  const place = { connector, url, properties, name };
  if (name !== undefined && query === undefined)
    return { ...place, from: connector.quoteTable(name) };
  if (typeof query === 'string' && name === undefined)
    return { ...place, from: `(${query.replace(/[\s;]+$/, '')}\n) q` };
  throw new TypeError(`${connector.name} needs either a table or, to read, a query`);
}

export function uniqueName(): string {
  return `rowsmith_${randomBytes(6).toString('hex')}`;
}

export function noTable(table: string): QueryError {
  return new QueryError(`there is no table ${table}`, []);
}

export function tableExists(table: string): QueryError {
  const remedy = "Pass ifExists: 'replace' or 'append'.";
  return queryConflict(`cannot create the table ${table}`, 'it exists already', remedy);
}
