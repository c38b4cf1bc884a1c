import { randomBytes } from 'node:crypto';
import { QueryError, queryConflict } from '#errors';
import type { SqlConnector } from './connector.js';

/** A table's name as it is spelt, or its schema's and its own. A dot is part of a name. */
export type TableName = string | readonly [schema: string, table: string];

export const IF_EXISTS = ['error', 'replace', 'append'] as const;
export type IfExists = (typeof IF_EXISTS)[number];

export interface TableOptions {
  readonly table?: TableName | undefined;
  /** A SELECT in the database's own dialect. */
  readonly query?: string | undefined;
}

/** A table or a query in a database that is not the engine's own. */
export interface ExternalTable {
  readonly connector: SqlConnector;
  /** It may hold a password. */
  readonly url: string;
  /** A query has none. */
  readonly name: TableName | undefined;
  /** What can follow FROM. */
  readonly from: string;
}

export function externalTable(
  connector: SqlConnector,
  url: string,
  { table: name, query }: TableOptions,
): ExternalTable {
  // Node's own error would show the URL, and the password in it.
  if (!URL.canParse(url)) {
    throw new TypeError(
      `the ${connector.name} URL is not valid; escape its password with encodeURIComponent`,
    );
  }
  if (name !== undefined && query === undefined)
    return { connector, url, name, from: connector.quoteTable(name) };
  if (typeof query === 'string' && name === undefined)
    return { connector, url, name, from: `(${query.replace(/[\s;]+$/, '')}\n) AS q` };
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
