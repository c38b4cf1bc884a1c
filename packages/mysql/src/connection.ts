import { QueryError, describeValue, queryFailure } from '#errors';
import { ConnectionLock, type Lease, type TextRows } from '#sql';

export const NAME = 'MySQL';

/** A `Connection`, a `Pool` or a pool's connection, from `mysql2/promise`. rowsmith does not import that package. */
export interface MysqlClient {
  execute(...args: never[]): unknown;
}

/** The connection behind a promise wrapper, of which there may be several. */
export interface Connection {
  readonly threadId: number;
  /** Of column names and messages. It does not follow the session's. */
  clientEncoding: string;
  readonly stream: { destroy(): void };
  query(options: object, callback: unknown): unknown;
  execute(options: object, ...callback: unknown[]): unknown;
  unprepare(options: object): unknown;
  pause(): void;
  resume(): void;
  on(event: 'error', listener: (error: unknown) => void): void;
  off(event: 'error', listener: (error: unknown) => void): void;
}

interface Wrapper {
  readonly connection: Connection;
  /** What the callback API has in place of the rest. */
  promise?(): Wrapper;
  getConnection?(): Promise<Wrapper>;
  release(): void;
}

/** A result's column, as the protocol describes it. */
export interface Field {
  readonly name: string;
  /** Empty for an expression. */
  readonly orgName: string;
  readonly columnType: number;
  readonly columnLength: number;
  readonly decimals: number;
  readonly flags: number;
  readonly characterSet: number;
}

export interface Result {
  readonly fields: readonly Field[];
  readonly rows: TextRows;
}

/** The answer to a statement that gives no rows. */
export interface Status {
  readonly serverStatus: number;
  readonly warningStatus: number;
}

/** An object is bytes, or one of mysql2's typed parameters. */
export type Parameter = string | number | bigint | boolean | object | null;
export type Cell = string | number | Buffer | null;

// Every command goes through `addCommand`. But `query` escapes its values by the session's mode at once,
// and `end` closes the connection at once, so those wait as a whole.
const LOCK = new ConnectionLock(['addCommand', 'query', 'end'], ({ name, args, later, now }) => {
  const callback = args.at(-1);
  const hasCallback = typeof callback === 'function';
  // Such a caller needs the driver's command at once, to listen to it.
  if (name === 'query' && !hasCallback) return now();
  later().catch(hasCallback ? (callback as (error: unknown) => void) : () => undefined);
  return name === 'addCommand' ? args[0] : undefined;
});

export function withLock<R>(
  connection: Connection,
  task: (wanted: Promise<void>) => Promise<R>,
): Promise<R> {
  return LOCK.run(connection, task);
}

export function lease(client: MysqlClient): Lease<Connection> | Promise<Lease<Connection>> {
  const given = Object(client) as Wrapper;
  const wrapper = given.promise?.() ?? given;
  const borrowed = wrapper.getConnection?.().then(
    (one) => ({ connection: one.connection, isShared: false, release: () => one.release() }),
    (cause: unknown) => Promise.reject(queryError(cause)),
  );
  if (borrowed) return borrowed;
  if ('unprepare' in Object(wrapper.connection))
    return { connection: wrapper.connection, isShared: true, release() {} };
  throw new TypeError(`expected a Connection or a Pool from mysql2, got ${describeValue(client)}`);
}

interface CastField {
  readonly type: string;
  readonly extendedFormat?: string;
  string(encoding: string): string | null;
  buffer(): Buffer | null;
}

/** These override each option of the client's that would change a value. */
const AS_STORED = {
  rowsAsArray: true,
  nestTables: false,
  namedPlaceholders: false,
  supportBigNumbers: true,
  bigNumberStrings: true,
  dateStrings: true,
  typeCast(field: CastField, next: () => unknown): unknown {
    if (field.type === 'NEWDECIMAL' || field.type === 'JSON' || field.extendedFormat === 'json')
      return field.string('utf8');
    return field.type === 'GEOMETRY' || field.type === 'VECTOR' ? field.buffer() : next();
  },
};

/** Bytes are in hex, as `HEX` gives them to Spark. */
export function textOf(cell: Cell): string | null {
  if (typeof cell === 'number') return Object.is(cell, -0) ? '-0' : String(cell);
  return Buffer.isBuffer(cell) ? cell.toString('hex') : cell;
}

/**
 * Queues a prepared statement, since as text a FLOAT keeps only six digits. Without a callback it gives
 * the driver's command. `close` frees the statement, of which a server holds only so many.
 */
export function prepare(
  connection: Connection,
  sql: string,
  values: readonly Parameter[],
): { execute: (...callback: unknown[]) => unknown; close: () => void } {
  const options = { ...AS_STORED, sql, values };
  return {
    execute: (...callback) => LOCK.send(() => connection.execute(options, ...callback)),
    close() {
      // On a closed connection the driver reports this as an event.
      const ignore = (): void => undefined;
      connection.on('error', ignore);
      LOCK.send(() => connection.unprepare(options));
      connection.off('error', ignore);
    },
  };
}

/** What the driver gives: rows or a status, or for a procedure a list of those. */
export type Answer =
  [Cell[][], Field[]] | [Status, undefined] | [unknown[], (Field[] | undefined)[]];

function answerOf(send: (callback: unknown) => unknown): Promise<Answer> {
  return new Promise((resolve, reject) => {
    send((cause: unknown, ...answer: Answer) =>
      cause ? reject(queryError(cause)) : resolve(answer),
    );
  });
}

export function execute(
  connection: Connection,
  sql: string,
  values: readonly Parameter[] = [],
): Promise<Answer> {
  const statement = prepare(connection, sql, values);
  return answerOf(statement.execute).finally(statement.close);
}

/** For the statements that cannot be prepared, such as those of transactions. */
export function sendText(connection: Connection, sql: string): Promise<Answer> {
  return answerOf((callback) => LOCK.send(() => connection.query({ ...AS_STORED, sql }, callback)));
}

export async function command(connection: Connection, sql: string): Promise<Status> {
  return (await sendText(connection, sql))[0] as Status;
}

/** For the catalog and the settings, where a server may call a text binary. */
export async function ownRows(answering: Promise<Answer>): Promise<TextRows> {
  const [rows] = (await answering) as [Cell[][], Field[]];
  return rows.map((row) => row.map((cell) => (cell === null ? null : cell.toString())));
}

/** Those of the last statement, as the server would send them if they were errors. */
export async function warningsOf(connection: Connection, status: Status): Promise<ServerError[]> {
  if (status.warningStatus === 0) return [];
  const rows = await ownRows(sendText(connection, 'SHOW WARNINGS'));
  return rows.map(([, code, message]) =>
    Object.assign(new Error(String(message)), { errno: Number(code) }),
  );
}

/** What mysql2's error has. Only one that the server sent has an `sqlState`. */
export interface ServerError extends Error {
  readonly errno?: number;
  readonly code?: string;
  readonly sqlState?: string;
}

export function queryError(cause: unknown): QueryError {
  const { message, code } = cause as ServerError;
  const text = [message, code && `(${code})`].filter(Boolean).join(' ');
  return queryFailure(`the ${NAME} query failed`, text, { cause });
}

export function serverErrorOf(error: unknown): Partial<ServerError> {
  return error instanceof QueryError ? (Object(error.cause) as ServerError) : {};
}

/** A failure during a commit, or a session that was killed. A broken connection and a shutdown have the state 08. */
const MAY_FOLLOW_A_COMMIT = [1180, 1317, 1927];

/** Whether a statement that failed so is known to have done nothing. */
export function isDefiniteFailure(error: unknown): boolean {
  const { sqlState, errno = 0, message = '' } = serverErrorOf(error);
  if (sqlState === undefined) return message.endsWith('connection is in closed state');
  return !sqlState.startsWith('08') && !MAY_FOLLOW_A_COMMIT.includes(errno);
}
