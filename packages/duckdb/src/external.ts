import { TableScan, coreOfType, fetchedBatches, over } from '#dataset';
import type { Fetch, Frame, Plan, Pushdown, RowType } from '#dataset';
import type { ReadOptions } from '#files';
import type { ExternalTable, IfExists } from '#sql';
import type { PlanRunner } from './runner.js';

/** The rows come through the database's own driver, in this process. */
export async function readExternal(
  runner: PlanRunner,
  table: ExternalTable,
  type: RowType | undefined,
  options: ReadOptions,
): Promise<Frame> {
  const { name, driver, types } = table.connector;
  const scan = new TableScan(table, await driver.describe(table), type, options);
  const queryFor = (pushdown: Pushdown): { fetch: Fetch; sql: string; params: string[] } => {
    const params: string[] = [];
    const fetch = scan.fetch(pushdown, (text) => driver.parameter(params.push(text)));
    return { fetch, params, sql: `SELECT ${fetch.columns.join(', ')} ${fetch.clauses}` };
  };
  const plan = runner.addSource(scan.schema, {
    describe: (pushdown) => `${name}: ${queryFor(pushdown).sql}`,
    read(pushdown, signal) {
      const { fetch, sql, params } = queryFor(pushdown);
      return fetchedBatches(types, fetch, driver.fetch(table.url, sql, params, signal));
    },
  });
  return { plan, type: scan.type };
}

export async function writeExternal(
  runner: PlanRunner,
  { plan, type }: Frame,
  table: ExternalTable,
  ifExists: IfExists,
  signal: AbortSignal,
): Promise<void> {
  // The rows may come from the very table that is about to be dropped.
  const source: Plan = ifExists === 'replace' ? { ...over(plan), op: 'cache' } : plan;
  if (source !== plan) await runner.withTables(source, signal, () => Promise.resolve());
  async function* values(): AsyncGenerator {
    for await (const list of runner.values({ plan: source, type }, signal)) yield* list;
  }
  await table.connector.driver.write({ table, core: coreOfType(type), ifExists, signal }, values());
}
