import { QueryError, describeValue } from '#errors';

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
  readonly rows: readonly (readonly (string | null)[])[];
}

interface Driver {
  query(config: object): Promise<Result>;
  totalCount?: number;
  connect(): Promise<Driver>;
  release(destroy: boolean): void;
  on(event: 'error', listener: () => void): void;
  off(event: 'error', listener: () => void): void;
  getTransactionStatus?(): string | null;
}

/** Every value comes as the server's text, whatever parsers the program has set. */
const AS_TEXT = { getTypeParser: () => (text: string) => text };

export function driverOf(client: PgClient): Driver {
  if (typeof (client as Partial<PgClient> | null)?.query === 'function')
    return client as unknown as Driver;
  throw new TypeError(`expected a Client or a Pool from pg, got ${describeValue(client)}`);
}

export async function run(
  client: PgClient,
  text: string,
  values: readonly unknown[] = [],
): Promise<Result> {
  const driver = driverOf(client);
  // The extended protocol takes one statement, also when there are no parameters.
  const config = {
    text,
    values,
    rowMode: 'array',
    types: AS_TEXT,
    queryMode: 'extended',
  };
  const result = await driver.query(config).catch((cause: unknown) => {
    throw queryError(cause);
  });
  // No option of a query overrides the client's, and pg decodes such bytes as UTF-8.
  if (result.fields.some(({ format }) => format === 'binary'))
    throw refusal('the client asks for binary results', 'Create it without `binary: true`.');
  return result;
}

export function queryError(cause: unknown): QueryError {
  const { message, detail, hint, code } = cause as Partial<
    Record<'message' | 'detail' | 'hint' | 'code', string>
  >;
  const issue = {
    code: 'query',
    path: [],
    message: [message, code && `(${code})`].filter(Boolean).join(' '),
  } as const;
  return new QueryError('the Postgres query failed', [issue], {
    cause,
    remedies: [detail, hint].filter((line) => line !== undefined),
  });
}

export function refusal(message: string, remedy: string): QueryError {
  const issue = { code: 'query', path: [], message } as const;
  return new QueryError('the Postgres query failed', [issue], { remedies: [remedy] });
}

export function isPool(client: PgClient): boolean {
  return driverOf(client).totalCount !== undefined;
}

export interface Connection {
  readonly client: PgClient;
  /** A pool drops a connection that may be broken. */
  release(mayBeBroken: boolean): void;
}

/** One of a pool's connections, or the client itself. */
export async function connectionOf(given: PgClient): Promise<Connection> {
  if (!isPool(given)) return { client: given, release: () => undefined };
  const client = await driverOf(given)
    .connect()
    .catch((cause: unknown) => {
      throw queryError(cause);
    });
  // A connection that dies between two queries fails the next one, and must not end the process.
  const ignore = (): void => undefined;
  client.on('error', ignore);
  return {
    client,
    release(mayBeBroken) {
      if (!mayBeBroken) client.off('error', ignore);
      client.release(mayBeBroken);
    },
  };
}

export async function withConnection<R>(
  given: PgClient,
  task: (client: PgClient) => Promise<R>,
): Promise<R> {
  const connection = await connectionOf(given);
  let mayBeBroken = false;
  try {
    return await task(connection.client);
  } catch (error) {
    mayBeBroken = error instanceof QueryError;
    throw error;
  } finally {
    connection.release(mayBeBroken);
  }
}
