import { coreOf, type Encoder, type EncoderCore } from '#encoder';
import { QueryError, describeValue } from '#errors';
import { isOption } from '#option';
import { typesOf, type PgType } from './catalog.js';
import { connectionOf, run, withConnection, type PgClient, type Result } from './connection.js';
import { decode } from './decode.js';
import { withPostgresYear } from './literals.js';
import { runExactly } from './settings.js';
import { begin, inTurn, uniqueName } from './transaction.js';

export interface QueryOptions {
  /** The values of `$1`, `$2` and so on. */
  readonly params?: readonly unknown[] | undefined;
}

const FETCH_ROWS = 5000;

/** Runs one statement. Its columns are checked against the type, even if it gives no rows. */
export async function query<T>(
  client: PgClient,
  sql: string,
  encoder: Encoder<T>,
  { params = [] }: QueryOptions = {},
): Promise<T[]> {
  const core = coreOf(encoder);
  const values = params.map(parameterOf);
  const [result, types] = await withConnection(client, (one) =>
    inTurn(one, async () => {
      const answer = await runExactly(one, sql, values);
      return [answer, await typesOf(one, answer.fields)] as const;
    }),
  );
  return decode(result, types, core, 0);
}

/** `query`, through a cursor. It holds a connection and a transaction until the loop ends. */
export async function* queryBatches<T>(
  client: PgClient,
  sql: string,
  encoder: Encoder<T>,
  { params = [] }: QueryOptions = {},
): AsyncIterable<T[]> {
  const core = coreOf(encoder);
  const values = params.map(parameterOf);
  const connection = await connectionOf(client);
  let mayBeBroken = false;
  try {
    yield* fetchAll(connection.client, sql, values, core);
  } catch (error) {
    mayBeBroken = error instanceof QueryError;
    throw error;
  } finally {
    connection.release(mayBeBroken);
  }
}

async function* fetchAll<T>(
  client: PgClient,
  sql: string,
  params: readonly unknown[],
  core: EncoderCore<T>,
): AsyncIterable<T[]> {
  let types: PgType[] | undefined;
  let firstRow = 0;
  for await (const result of fetchText(client, sql, params)) {
    types ??= await typesOf(client, result.fields);
    const values = decode(result, types, core, firstRow);
    firstRow += values.length;
    if (values.length > 0) yield values;
  }
}

/** The rows of a cursor on one connection. The last result may have none. */
export async function* fetchText(
  client: PgClient,
  sql: string,
  params: readonly unknown[],
): AsyncIterable<Result> {
  const cursor = uniqueName();
  const transaction = await inTurn(client, () => begin(client));
  try {
    await inTurn(client, () =>
      run(client, `DECLARE ${cursor} NO SCROLL CURSOR FOR ${sql}`, params),
    );
    for (let count = FETCH_ROWS; count === FETCH_ROWS;) {
      const result = await inTurn(client, () =>
        runExactly(client, `FETCH ${FETCH_ROWS} FROM ${cursor}`),
      );
      count = result.rows.length;
      yield result;
    }
  } finally {
    // What the loop's body did on the same connection is kept, even if the loop is left early.
    await inTurn(client, () =>
      run(client, `CLOSE ${cursor}`).then(
        () => transaction.leave(),
        () => transaction.rollback(),
      ),
    );
  }
}

/** pg would write a `Date` in the process's time zone, an Option as JSON, and -0 as 0. */
function parameterOf(value: unknown): unknown {
  if (isOption(value)) return parameterOf(value.toNullable());
  if (Array.isArray(value)) return value.map(parameterOf);
  if (typeof value === 'string' && !value.isWellFormed())
    throw new TypeError(`the parameter ${describeValue(value)} has a lone surrogate`);
  if (!(value instanceof Date)) return Object.is(value, -0) ? '-0' : value;
  if (Number.isNaN(value.getTime())) throw new TypeError('a parameter is an invalid Date');
  return withPostgresYear(value.toISOString());
}
