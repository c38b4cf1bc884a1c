import { rowEncoder } from '#encoder';
import { QueryError, describeValue } from '#errors';
import { noTable, tableExists, type IfExists } from '#sql';
import type { Engine } from './engine.js';
import { conform } from './plan/conform.js';
import { withGuards } from './plan/guards.js';
import type { Plan } from './plan/plan.js';
import { rowTypeOf } from './row-type.js';

/** A table's name as it is spelt, or a list of the parts of a qualified one. A dot is part of a name. */
export type TableName = string | readonly string[];

function quoted({ dialect }: Engine, name: TableName): string {
  const parts: unknown[] = [name].flat();
  if (parts.length > 0 && parts.every((part) => typeof part === 'string')) {
    return parts.map((part) => dialect.quote(part)).join('.');
  }
  throw new TypeError(`expected the name of a table, got ${describeValue(name)}`);
}

export async function readTable(
  engine: Engine,
  name: TableName,
  signal: AbortSignal,
): Promise<Plan> {
  const table = quoted(engine, name);
  // DuckDB would take an unknown name such as a.csv for a file's.
  if (await engine.hasTable(table)) return engine.sql([`SELECT * FROM ${table}`], signal);
  throw noTable(table);
}

export async function saveTable(
  engine: Engine,
  plan: Plan,
  name: TableName,
  ifExists: IfExists,
  signal: AbortSignal,
): Promise<void> {
  const table = quoted(engine, name);
  if (plan.schema.fields.length === 0)
    throw new QueryError('a table needs at least one column', []);
  const exists = await engine.hasTable(table);
  if (exists && ifExists === 'error') throw tableExists(table);
  if (!exists || ifExists === 'replace') {
    return engine.writeTable(withGuards(plan), table, exists ? 'replace' : 'error', signal);
  }
  // Left to itself, an engine would cast and round to make the rows fit.
  const { schema } = await engine.sql([`SELECT * FROM ${table}`], signal);
  const fitted = conform(
    withGuards(plan),
    { ...rowTypeOf(rowEncoder(schema)), name: table },
    'error',
  );
  return engine.writeTable(fitted, table, 'append', signal);
}
