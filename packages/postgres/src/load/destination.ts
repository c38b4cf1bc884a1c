import { QueryError } from '#errors';
import type { Connections, Destination } from '#sql';
import { columnsOfTable, type PgTableColumn } from '../catalog.js';
import { withLock } from '../connection-lock.js';
import { lease, type PgClient } from '../connection.js';
import { quoteTable } from '../table.js';
import { Transaction } from '../transaction.js';
import { PG_TYPES } from '../types.js';

export type PgDestination = Destination<PgClient, PgTableColumn>;

export const PG_CONNECTIONS: Connections<PgClient, PgClient, PgTableColumn> = {
  name: 'Postgres',
  quoteTable,
  types: PG_TYPES,
  lease,
  withLock,
  begin: (client, options) => Transaction.begin(client, options),
  columnsOf: (client, table) => columnsOfTable(client, quoteTable(table)),
};

/** What pg's error has of the server's fields. */
interface ServerError {
  readonly code?: string;
  readonly where?: string;
  readonly column?: string;
}

export function serverErrorOf(error: unknown): ServerError {
  return error instanceof QueryError ? (Object(error.cause) as ServerError) : {};
}
