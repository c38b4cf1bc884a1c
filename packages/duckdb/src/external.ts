import { DATABASE_SCHEMES, TableScan, fetchedBatches, over } from '#dataset';
import type { Fetch, Frame, Plan, Pushdown, RowType, TableReadOptions } from '#dataset';
import { isJdbcUrl, type DriverAccess, type ExternalTable, type TableWrite } from '#sql';
import type { PlanRunner } from './runner.js';

function driverOf({ connector, url }: ExternalTable): DriverAccess {
  if (connector.driver && !isJdbcUrl(url)) return connector.driver;
  throw new TypeError(
    `a jdbc: URL needs Spark, which has the drivers; connect to sc://, or use a URL that starts with ${DATABASE_SCHEMES}`,
  );
}

/** The rows come through the database's own driver, in this process. */
export async function readExternal(
  runner: PlanRunner,
  table: ExternalTable,
  type: RowType | undefined,
  options: TableReadOptions,
): Promise<Frame> {
  const { connector, from } = table;
  const { name, types } = connector;
  const driver = driverOf(table);
  const scan = new TableScan(table, await driver.describe(table), type, options);
  const queryFor = (pushdown: Pushdown): { fetch: Fetch; sql: string; params: string[] } => {
    const params: string[] = [];
    const fetch = scan.fetch(pushdown, (text) => driver.parameter(params.push(text)));
    const columns = fetch.columns.map((column) => connector.quoteName(column.name)).join(', ');
    const where = fetch.condition && ` WHERE ${fetch.condition}`;
    return { fetch, params, sql: `SELECT ${columns || '1'} FROM ${from}${where}` };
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
  write: TableWrite,
): Promise<void> {
  const { table, ifExists, signal } = write;
  const driver = driverOf(table);
  // The rows may come from the very table that is about to be dropped.
  const source: Plan = ifExists === 'replace' ? { ...over(plan), op: 'cache' } : plan;
  if (source !== plan) await runner.withTables(source, signal, () => Promise.resolve());
  async function* values(): AsyncGenerator {
    for await (const list of runner.values({ plan: source, type }, signal)) yield* list;
  }
  await driver.write(write, values());
}
