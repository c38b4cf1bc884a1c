import { randomBytes } from 'node:crypto';
import { QueryError, describeValue } from '#errors';

/** A `Client`, a `Pool` or a pool's client, from `pg`. rowsmith does not import that package. */
export interface PgClient {
  query(...args: never[]): unknown;
}

export interface Result {
  readonly fields: readonly { name: string; dataTypeID: number; dataTypeModifier: number }[];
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

const NO_TRANSACTION = '25P01';

function driverOf(client: PgClient): Driver {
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
    binary: false,
    queryMode: 'extended',
  };
  return driver.query(config).catch((cause: unknown) => {
    throw queryError(cause);
  });
}

function queryError(cause: unknown): QueryError {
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

/** One connection in a transaction: its own, or a savepoint in the caller's. */
export interface Transaction {
  readonly client: PgClient;
  end(outcome: 'commit' | 'rollback'): Promise<void>;
}

export async function begin(client: PgClient): Promise<Transaction> {
  const driver = driverOf(client);
  if (driver.totalCount !== undefined) return beginInPool(driver);

  const savepoint = `SAVEPOINT ${uniqueName()}`;
  // Older drivers do not say whether a transaction is open, and then only the server can.
  const isNested =
    driver.getTransactionStatus?.() !== 'I' &&
    (await run(client, savepoint).then(
      () => true,
      (error: unknown) => {
        if (((error as Error).cause as { code?: string }).code === NO_TRANSACTION) return false;
        throw error;
      },
    ));
  if (!isNested) await run(client, 'BEGIN');
  return {
    client,
    async end(outcome) {
      if (isNested && outcome === 'rollback') await run(client, `ROLLBACK TO ${savepoint}`);
      await run(client, isNested ? `RELEASE ${savepoint}` : outcome);
    },
  };
}

async function beginInPool(pool: Driver): Promise<Transaction> {
  const client = await pool.connect().catch((cause: unknown) => {
    throw queryError(cause);
  });
  // A connection that dies between two queries fails the next one, and must not end the process.
  const ignore = (): void => undefined;
  client.on('error', ignore);
  const finish = async (statement: string): Promise<void> => {
    try {
      await run(client, statement);
    } catch (error) {
      client.release(true);
      throw error;
    }
    if (statement === 'BEGIN') return;
    client.off('error', ignore);
    client.release(false);
  };
  await finish('BEGIN');
  return { client, end: finish };
}

export function uniqueName(): string {
  return `rowsmith_${randomBytes(6).toString('hex')}`;
}
