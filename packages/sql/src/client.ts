// What `insert`, `upsert` and their kin need of a user's own client.
import { queryFailure, type QueryError } from '#errors';
import type { SqlConnector, TableColumn } from './connector.js';
import type { TableName } from './table.js';

export interface QueryOptions {
  /** The values of the statement's markers, in order. */
  readonly params?: readonly unknown[] | undefined;
}

/** One of a pool's connections, or the client itself. */
export interface Lease<Connection> {
  readonly connection: Connection;
  /** The user's code can reach it. */
  readonly isShared: boolean;
  /** A pool drops a connection that the failure may have broken, or that is still busy. */
  readonly release: (failure: unknown) => void;
}

/** A transaction on one connection, or a savepoint if one is open there. */
export interface Transaction {
  /** Throws unless a statement would still be a part of it. */
  checkOpen(): Promise<void>;
  commit(): Promise<void>;
  rollback(): Promise<void>;
  orRollback<R>(task: () => Promise<R>): Promise<R>;
}

export interface TransactionOptions {
  /** The call that it is for, as errors name it. */
  readonly what?: string;
  /** The user's code will run while it is open, and can reach the connection. */
  readonly isShared?: boolean;
  /** The connection goes back to a pool, so nobody could commit what the call leaves open. */
  readonly isPooled?: boolean;
}

export interface Connections<
  Client,
  Connection extends object,
  Column extends TableColumn,
> extends Pick<SqlConnector<Column['type']>, 'name' | 'quoteTable' | 'types'> {
  lease(client: Client): Lease<Connection> | Promise<Lease<Connection>>;
  withLock<R>(connection: Connection, task: () => Promise<R>): Promise<R>;
  begin(connection: Connection, options: TransactionOptions): Promise<Transaction>;
  /** Throws if rows could not be added to it all at once. */
  columnsOf(connection: Connection, table: TableName): Promise<Column[]>;
}

export async function withLease<Connection, R>(
  pending: Lease<Connection> | Promise<Lease<Connection>>,
  task: (connection: Connection, isShared: boolean) => Promise<R>,
): Promise<R> {
  // With no `await` for a plain client, so that the task gets the lock before the caller's next statement.
  const { connection, isShared, release } = pending instanceof Promise ? await pending : pending;
  let failure: unknown;
  try {
    return await task(connection, isShared);
  } catch (error) {
    failure = error;
    throw error;
  } finally {
    release(failure);
  }
}

export async function committing<Open extends Transaction, R>(
  beginning: Promise<Open>,
  task: (transaction: Open) => Promise<R>,
): Promise<R> {
  const transaction = await beginning;
  return transaction.orRollback(async () => {
    const result = await task(transaction);
    await transaction.commit();
    return result;
  });
}

/** A failure that rowsmith finds, and not the server. */
export function clientFailure(
  database: string,
  message: string,
  remedy: string,
  cause?: unknown,
): QueryError {
  return queryFailure(`the ${database} query failed`, message, { remedies: [remedy], cause });
}
