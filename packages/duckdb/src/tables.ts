import { SqlWriter, literal, type Plan } from '#dataset';
import { QueryError, SchemaError, oneIssue } from '#errors';
import type { IfExists } from '#sql';
import type { DuckClient } from './client.js';
import { DUCKDB } from './dialect.js';
import type { PlanRunner } from './runner.js';

const TABLE_STATEMENTS: Readonly<Record<IfExists, (table: string) => string>> = {
  error: (table) => `CREATE TABLE ${table} AS`,
  replace: (table) => `CREATE OR REPLACE TABLE ${table} AS`,
  append: (table) => `INSERT INTO ${table}`,
};

export async function hasTable(client: DuckClient, table: string): Promise<boolean> {
  try {
    return (await columnsOf(client, table)).length > 0;
  } catch (error) {
    if (error instanceof QueryError && error.message.includes('Catalog Error')) return false;
    throw error;
  }
}

export async function writeTable(
  client: DuckClient,
  runner: PlanRunner,
  plan: Plan,
  table: string,
  ifExists: IfExists,
  signal: AbortSignal,
): Promise<void> {
  const columns = ifExists === 'append' ? await columnsOf(client, table) : [];
  const coarse = columns.find(([, type]) => /TIMESTAMP_M?S\b/.test(type));
  if (coarse) {
    const [name, type] = coarse;
    const issues = oneIssue('type_mismatch', `${type} would round a timestamp`, [name]);
    const remedies = ['Cast and insert them with db.sql.'];
    throw new SchemaError(`the rows do not fit ${table}`, issues, { remedies });
  }
  const start = TABLE_STATEMENTS[ifExists](table);
  await runner.withTables(plan, signal, (writer, own) =>
    client.rows(writer.finish(`${start} ${writer.named(own)}`), signal),
  );
}

async function columnsOf(
  client: DuckClient,
  table: string,
): Promise<[name: string, type: string][]> {
  const writer = new SqlWriter(DUCKDB);
  const name = writer.expression(literal({ kind: 'string' }, table));
  const query = writer.finish(`SELECT name, type FROM pragma_table_info(${name})`);
  return (await client.rows(query)) as [string, string][];
}
