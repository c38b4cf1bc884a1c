import { Fault, coreOf, createBatch, errorOf, type Encoder, type EncoderCore } from '#encoder';
import { isOption } from '#option';
import { fieldsOfColumns, nullableField, type StructType } from '#schema';
import { typesOf, type PgType } from './catalog.js';
import { fillerOf } from './columns.js';
import { begin, run, uniqueName, type PgClient, type Result } from './connection.js';
import { withPostgresYear } from './literals.js';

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
  const result = await run(client, sql, params.map(parameterOf));
  return decode(result, await typesOf(client, result.fields), core, 0);
}

/** `query`, through a cursor. It holds a connection and a transaction until the loop ends. */
export async function* queryBatches<T>(
  client: PgClient,
  sql: string,
  encoder: Encoder<T>,
  { params = [] }: QueryOptions = {},
): AsyncIterable<T[]> {
  const core = coreOf(encoder);
  const transaction = await begin(client);
  const cursor = uniqueName();
  let hasFailed = false;
  const ask = (text: string, values?: readonly unknown[]): Promise<Result> =>
    run(transaction.client, text, values).catch((error: unknown) => {
      hasFailed = true;
      throw error;
    });

  try {
    await ask(`DECLARE ${cursor} NO SCROLL CURSOR FOR ${sql}`, params.map(parameterOf));
    let types: PgType[] | undefined;
    for (let firstRow = 0, count = FETCH_ROWS; count === FETCH_ROWS; firstRow += count) {
      const result = await ask(`FETCH ${FETCH_ROWS} FROM ${cursor}`);
      types ??= await typesOf(transaction.client, result.fields);
      const values = decode(result, types, core, firstRow);
      count = values.length;
      if (count > 0) yield values;
    }
  } finally {
    // What the loop's body did on the same connection is kept, even if the loop is left early.
    await ask(`CLOSE ${cursor}`).catch(() => undefined);
    await (hasFailed
      ? transaction.end('rollback').catch(() => undefined)
      : transaction.end('commit'));
  }
}

/** pg would write a `Date` in the process's time zone, and an Option as JSON. */
function parameterOf(value: unknown): unknown {
  if (isOption(value)) return parameterOf(value.toNullable());
  if (Array.isArray(value)) return value.map(parameterOf);
  return value instanceof Date ? withPostgresYear(value.toISOString()) : value;
}

function decode<T>(
  { fields, rows }: Result,
  types: readonly PgType[],
  core: EncoderCore<T>,
  firstRow: number,
): T[] {
  const { target } = core;
  const readers = fieldsOfColumns(
    target,
    fields.map(({ name }) => name),
  ).map((at) => (at === undefined ? undefined : target.fields[at]));
  const fillers = types.map((type, at) => fillerOf(type, readers[at]?.target));
  const schema: StructType = {
    kind: 'struct',
    fields: fields.map(({ name }, at) => nullableField(name, fillers[at].type)),
  };
  const bound = core.bind(schema);

  const columns = fillers.map((filler, at) => {
    const field = readers[at];
    filler.builder.reserve(rows.length);
    for (let row = 0; field && row < rows.length; row++) {
      try {
        filler.fill(row, rows[row][at]);
      } catch (thrown) {
        if (!(thrown instanceof Fault)) throw thrown;
        const issues = thrown.issues.map((issue) => ({
          ...issue,
          path: [field.label, ...issue.path],
        }));
        throw errorOf({ issues, cause: undefined }, core.name, { row: firstRow + row });
      }
    }
    return filler.builder.finish(rows.length);
  });

  const values: T[] = [];
  bound.readInto(
    values,
    createBatch(schema, { layout: 'struct', length: rows.length, child: (at) => columns[at] }),
    firstRow,
  );
  return values;
}
