import { coreOf, type Encoder, type EncoderCore } from '#encoder';
import { UnknownOutcome } from '#errors';
import { decodeRows, type QueryOptions } from '#sql';
import { describeFields, type PgColumn } from './catalog.js';
import { clientFailure, isDefiniteFailure, lease, run, sqlStateOf } from './connection.js';
import { isOneSession, runOwn, withConnection, type PgClient, type Result } from './connection.js';
import { fetchText } from './cursor.js';
import { parametersOf, plainValue, valuesFor, type QueryParameter } from './query-parameters.js';
import { SHOW_SETTINGS, isExact, withExactText } from './settings.js';
import { inTransaction } from './transaction.js';
import { withLock } from './connection-lock.js';
import { PG_TYPES } from './types.js';

const TRANSACTION_CONTROL =
  /^(?:\s|--.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*(abort|begin|commit|end|release|rollback|savepoint|start|(?:prepare|set)\s+transaction)\b/i;

const STATEMENT = 'the statement';

/** What the server says of VACUUM and its like, and of a procedure that commits. */
function needsNoTransaction(error: unknown): boolean {
  return ['25001', '2D000'].includes(sqlStateOf(error) ?? '');
}

/**
 * Runs one statement. Its columns are checked against the type, even if it gives no rows. If they
 * or their values do not fit, what it wrote is undone.
 */
export async function query<T>(
  client: PgClient,
  sql: string,
  encoder: Encoder<T>,
  { params = [] }: QueryOptions = {},
): Promise<T[]> {
  const core = coreOf(encoder);
  const parameters = parametersOf(params);
  return withConnection(client, (one) =>
    withLock(one, async () => {
      if (!isOneSession(one) && isExact((await runOwn(one, SHOW_SETTINGS)).rows))
        return rowsOf(one, await run(one, sql, parameters.map(plainValue)), core);
      const rows = TRANSACTION_CONTROL.test(sql)
        ? undefined
        : await queryInTransaction(one, sql, parameters, core);
      return rows ?? queryAlone(one, sql, parameters, core);
    }),
  );
}

/** Nothing, if the statement cannot run in a transaction. */
async function queryInTransaction<T>(
  client: PgClient,
  sql: string,
  parameters: readonly QueryParameter[],
  core: EncoderCore<T>,
): Promise<T[] | undefined> {
  let mayRunAlone = false;
  return inTransaction(
    client,
    async ({ firstRows, isNested }) => {
      mayRunAlone = isExact(firstRows) && !isNested;
      const values = await valuesFor(client, sql, parameters);
      const result = await withExactText(client, firstRows, () => run(client, sql, values));
      return rowsOf(client, result, core);
    },
    { what: STATEMENT, first: SHOW_SETTINGS, failsCaller: true },
  ).catch((error: unknown) => {
    if (mayRunAlone && needsNoTransaction(error)) return undefined;
    throw error;
  });
}

/** Nothing can undo such a statement, and a procedure may fail after it has committed a part. */
async function queryAlone<T>(
  client: PgClient,
  sql: string,
  parameters: readonly QueryParameter[],
  core: EncoderCore<T>,
): Promise<T[]> {
  const values = parameters.map(plainValue);
  const result = await run(client, sql, values).catch((error: unknown) => {
    const isRefused = TRANSACTION_CONTROL.test(sql)
      ? isDefiniteFailure(error)
      : needsNoTransaction(error);
    throw isRefused ? error : new UnknownOutcome(STATEMENT, (error as Error).cause);
  });
  if (
    result.command === 'ROLLBACK' &&
    /^(commit|end|prepare)/i.test(TRANSACTION_CONTROL.exec(sql)?.[1] ?? '')
  )
    throw clientFailure(
      'an earlier statement failed, so the transaction was rolled back',
      'Run it again from its start.',
    );
  return rowsOf(client, result, core).catch((error: unknown) => {
    throw new UnknownOutcome(STATEMENT, error, 'It ran outside a transaction, and is not undone.');
  });
}

async function rowsOf<T>(client: PgClient, result: Result, core: EncoderCore<T>): Promise<T[]> {
  return decodeRows(PG_TYPES, await describeFields(client, result.fields), result.rows, core, 0);
}

/** `query`, through a cursor. It holds a connection and a transaction until the loop ends. */
export function queryBatches<T>(
  client: PgClient,
  sql: string,
  encoder: Encoder<T>,
  { params = [] }: QueryOptions = {},
): AsyncIterable<T[]> {
  // A generator would read the parameters only when the loop starts. A bad one fails the loop.
  const parameters = new Promise<QueryParameter[]>((resolve) => resolve(parametersOf(params)));
  parameters.catch(() => undefined);
  return fetchAll(client, sql, parameters, encoder);
}

async function* fetchAll<T>(
  given: PgClient,
  sql: string,
  pending: Promise<readonly QueryParameter[]>,
  encoder: Encoder<T>,
): AsyncIterable<T[]> {
  const core = coreOf(encoder);
  const parameters = await pending;
  const { connection: client, isShared, release } = await lease(given);
  let failure: unknown;
  try {
    let columns: PgColumn[] | undefined;
    let firstRow = 0;
    for await (const result of fetchText(client, sql, parameters, isShared)) {
      columns ??= await withLock(client, () => describeFields(client, result.fields));
      const values = decodeRows(PG_TYPES, columns, result.rows, core, firstRow);
      firstRow += values.length;
      if (values.length > 0) yield values;
    }
  } catch (error) {
    failure = error;
    throw error;
  } finally {
    release(failure);
  }
}
