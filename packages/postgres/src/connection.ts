import { QueryError, describeValue, queryFailure } from '#errors';
import { clientFailure as failureOn, withLease, type Lease, type TextRows } from '#sql';
import { send } from './connection-lock.js';

/** A `Client`, a `Pool` or a pool's client, from `pg`. rowsmith does not import that package. */
export interface PgClient {
  query(...args: never[]): unknown;
}

export interface PgField {
  readonly name: string;
  readonly dataTypeID: number;
  readonly dataTypeModifier: number;
  readonly format?: string;
}

export interface Result {
  readonly command: string | null;
  readonly fields: readonly PgField[];
  readonly rows: TextRows;
}

interface Driver {
  query(...args: never[]): unknown;
  totalCount?: number;
  connect(): Promise<Driver>;
  release(destroy: boolean): void;
  on(event: 'error' | 'end', listener: () => void): void;
  off(event: 'error' | 'end', listener: () => void): void;
  /** False while a statement is running or queued. */
  readyForQuery?: boolean;
  connection?: {
    on(event: 'readyForQuery', listener: (message: { status: string }) => void): void;
  };
  pipeline?: boolean;
  connectionParameters?: { query_timeout?: number | false };
  getTransactionStatus?(): string | null;
}

/** Every value comes as the server's text, whatever parsers the program has set. */
const AS_TEXT = { getTypeParser: () => (text: string) => text };

const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** A broken connection, a shutdown, a failing system or an internal error. */
const MAY_FOLLOW_A_COMMIT = /^(08|57P|58|XX|40003)/;

export function driverOf(client: PgClient): Driver {
  if (typeof (client as Partial<PgClient> | null)?.query === 'function')
    return client as unknown as Driver;
  throw new TypeError(`expected a Client or a Pool from pg, got ${describeValue(client)}`);
}

/** The extended protocol takes one statement, also when there are no parameters. */
export function run(
  client: PgClient,
  text: string,
  values: readonly unknown[] = [],
): Promise<Result> {
  return execute(client, { text, values, queryMode: 'extended' });
}

/** Runs statements that rowsmith wrote in one round trip, and gives the last result. */
export function runOwn(client: PgClient, text: string): Promise<Result> {
  return execute(client, { text });
}

/**
 * Queues a statement that must run before any later one, and does not wait for it. With the client's
 * own `query_timeout`, pg would drop it while it waits behind a slow statement.
 */
export function runEventually(client: PgClient, text: string): void {
  execute(client, { text, query_timeout: LONGEST_TIMEOUT }).catch(() => undefined);
}

async function execute(client: PgClient, config: object): Promise<Result> {
  const sent = send(driverOf(client), { ...config, rowMode: 'array', types: AS_TEXT });
  const answer = await (sent as Promise<Result | Result[]>).catch((cause: unknown) => {
    throw queryError(cause);
  });
  const result = Array.isArray(answer) ? answer[answer.length - 1] : answer;
  // No option of a query overrides the client's, and pg decodes such bytes as UTF-8.
  if (result.fields.some(({ format }) => format === 'binary'))
    throw clientFailure('the client asks for binary results', 'Create it without `binary: true`.');
  return result;
}

/** Whether no transaction is open, and no statement is on its way that could open one. */
export function isIdle(client: PgClient): boolean {
  const driver = driverOf(client);
  return statusOf(driver) === 'I' && driver.readyForQuery === true;
}

const lastStatuses = new WeakMap<Driver, string | undefined>();

/** Older releases of pg do not keep the server's last status, so it is heard from the first call on. */
function statusOf(driver: Driver): string | null | undefined {
  if (driver.getTransactionStatus) return driver.getTransactionStatus();
  if (!lastStatuses.has(driver)) {
    lastStatuses.set(driver, undefined);
    driver.connection?.on('readyForQuery', ({ status }) => lastStatuses.set(driver, status));
  }
  return lastStatuses.get(driver);
}

/** The code of an error that the server sent. Those of a socket, such as EPIPE, have no severity. */
export function sqlStateOf(error: unknown): string | undefined {
  const { cause } = Object(error) as { cause?: { code?: string; severity?: string } };
  return error instanceof QueryError && cause?.severity !== undefined ? cause.code : undefined;
}

/** Whether a statement that failed so is known to have done nothing. */
export function isDefiniteFailure(error: unknown): boolean {
  const state = sqlStateOf(error);
  if (state !== undefined) return !MAY_FOLLOW_A_COMMIT.test(state);
  // These are rowsmith's own refusals, and pg's to send anything on a closed connection.
  const { cause } = error as { cause?: Error };
  return cause === undefined || cause.message.endsWith('is not queryable');
}

export function queryError(cause: unknown): QueryError {
  const { message, detail, hint, code } = cause as Partial<
    Record<'message' | 'detail' | 'hint' | 'code', string>
  >;
  const text = [message, code && `(${code})`].filter(Boolean).join(' ');
  const remedies = [detail, hint].filter((line) => line !== undefined);
  return queryFailure('the Postgres query failed', text, { cause, remedies });
}

export function clientFailure(message: string, remedy: string, cause?: unknown): QueryError {
  return failureOn('Postgres', message, remedy, cause);
}

function isPool(client: PgClient): boolean {
  return driverOf(client).totalCount !== undefined;
}

/** Whether all of its statements go to one session. A wrapper of `query` may have a pool behind it. */
export function isOneSession(client: PgClient): boolean {
  return typeof (client as Partial<Driver>).on === 'function' && !isPool(client);
}

/** A COPY needs pg's own socket to itself. If pg's timeout ended one, the server would wait for its rows for ever. */
export function takesCopy(client: PgClient): boolean {
  const { connection, pipeline, connectionParameters } = driverOf(client);
  return isOneSession(client) && !!connection && !pipeline && !connectionParameters?.query_timeout;
}

export function lease(client: PgClient): Lease<PgClient> | Promise<Lease<PgClient>> {
  return isPool(client) ? borrow(client) : { connection: client, isShared: true, release() {} };
}

async function borrow(pool: PgClient): Promise<Lease<PgClient>> {
  const client = await driverOf(pool)
    .connect()
    .catch((cause: unknown) => {
      throw queryError(cause);
    });
  // A connection that dies between two queries fails the next one, and must not end the process.
  const ignore = (): void => undefined;
  client.on('error', ignore);
  return {
    connection: client,
    isShared: false,
    release(failure) {
      const mayBeBroken = failure instanceof QueryError || client.readyForQuery === false;
      if (!mayBeBroken) client.off('error', ignore);
      client.release(mayBeBroken);
    },
  };
}

export function withConnection<R>(
  given: PgClient,
  task: (client: PgClient) => Promise<R>,
): Promise<R> {
  return withLease(lease(given), task);
}
