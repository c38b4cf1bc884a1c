import type { DuckDBType } from '@duckdb/node-api';
import {
  QUERY_KEYWORDS,
  SqlWriter,
  checkedText,
  keywordOf,
  emptyTablesOf,
  structOf,
} from '#dataset';
import { textPlan } from '#dataset';
import type { Plan, PlanOf, Statement, Text } from '#dataset';
import { rowEncoder } from '#encoder';
import type { DataType, StructType } from '#schema';
import type { DuckClient } from './client.js';
import { DUCKDB } from './dialect.js';
import type { PlanRunner } from './runner.js';
import { restoreFixedSettings } from './settings.js';
import { dataTypeOfDuck } from './types.js';

const QUERIES = [...QUERY_KEYWORDS, 'describe', 'show', 'summarize', 'unpivot'];
const SETTINGS = ['set', 'reset', 'use'];
const TRANSACTIONS = ['begin', 'start', 'commit', 'end', 'rollback', 'abort'];

/** The plan of a query, which is not run; or that of what any other statement gave, which is. */
export async function planText(
  client: DuckClient,
  runner: PlanRunner,
  text: Text,
  signal: AbortSignal,
): Promise<Plan> {
  const untyped = textPlan(text, structOf([]));
  const keyword = keywordOf(text, DUCKDB);
  if (TRANSACTIONS.includes(keyword)) {
    throw new TypeError('db.sql has no transactions, since queries share several connections');
  }
  const schema = QUERIES.includes(keyword) ? await describe(client, text, signal) : undefined;
  if (schema) {
    return checkedText(
      text,
      schema,
      async (now, stop) =>
        (await bind(client, now, stop)) ?? (await describe(client, now, stop)) ?? schema,
    );
  }
  const result = await runCommand(client, runner, untyped, signal);
  if (SETTINGS.includes(keyword))
    client.repeatEverywhere(withEmptyTables(text, (writer) => writer.statement(text)));
  return result;
}

function withEmptyTables(text: Text, write: (writer: SqlWriter) => string): Statement {
  const writer = new SqlWriter(DUCKDB, emptyTablesOf(DUCKDB, textPlan(text, structOf([]))));
  return writer.finish(write(writer));
}

/** A quicker `describe`, for each action. Nothing, if the types may depend on parameters. */
async function bind(
  client: DuckClient,
  text: Text,
  signal: AbortSignal,
): Promise<StructType | undefined> {
  const { sql, parameters } = probeOf(text);
  if (parameters.length > 0) return undefined;
  return client.with(signal, async (lease) => {
    const statement = await lease.call(() => lease.connection.prepare(sql));
    const fields = Array.from(
      { length: statement.columnCount },
      (_, at) =>
        [
          statement.columnName(at),
          dataTypeOfDuck(client.driver, statement.columnType(at)),
        ] as const,
    );
    statement.destroySync();
    return structOf(fields);
  });
}

function probeOf(text: Text): Statement {
  return withEmptyTables(text, (writer) => `SELECT * FROM (${writer.textQuery(text)}) LIMIT 0`);
}

/** Nothing, if it is no query. */
async function describe(
  client: DuckClient,
  text: Text,
  signal: AbortSignal,
): Promise<StructType | undefined> {
  const probe = probeOf(text);
  const types = await client.with(signal, async (lease) => {
    const parsing = lease.call(() => lease.connection.extractStatements(probe.sql));
    return (await parsing.then(Boolean, () => false)) && (await lease.open(probe)).columnTypes();
  });
  if (!types) return undefined;

  // A subquery renames the columns that share a name.
  const described = await client.rows(
    withEmptyTables(text, (writer) => `DESCRIBE (${writer.statement(text)}\n)`),
    signal,
  );
  return structOf(
    types.map((type, at) => [String(described[at][0]), dataTypeOfDuck(client.driver, type)]),
  );
}

/** These come from the driver as the values of `rowEncoder`. Anything else is given as text. */
const PLAIN_TYPES = ['BOOLEAN', 'INTEGER', 'BIGINT', 'DOUBLE'];

async function runCommand(
  client: DuckClient,
  runner: PlanRunner,
  plan: Plan,
  signal: AbortSignal,
): Promise<Plan> {
  const { names, types, rows } = await runner.withTables(plan, signal, (writer, own) =>
    client.with(signal, async (lease) => {
      const { text } = own as PlanOf<'text'>;
      const result = await lease.run(writer.finish(writer.statement(text)));
      const [names, types] = [result.deduplicatedColumnNames(), result.columnTypes()];
      const rows = await result.getRows();
      if ([...SETTINGS, 'pragma'].includes(keywordOf(text, DUCKDB)))
        await restoreFixedSettings(lease);
      return { names, types, rows };
    }),
  );
  const isPlain = (type: DuckDBType): boolean => PLAIN_TYPES.includes(type.toString());
  const typeOf = (type: DuckDBType): DataType =>
    isPlain(type) ? dataTypeOfDuck(client.driver, type) : { kind: 'string' };
  const encoder = rowEncoder(structOf(names.map((name, at) => [name, typeOf(types[at])])));
  const values = rows.map((row) =>
    Object.fromEntries(
      row.map((cell, at) => [names[at], cell === null || isPlain(types[at]) ? cell : String(cell)]),
    ),
  );
  return runner.store([encoder.toColumns(values)], encoder.schema);
}
