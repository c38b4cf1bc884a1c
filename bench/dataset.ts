// Races a Dataset against DuckDB's own driver, on one table of a million FLAT rows.
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { connect, count } from 'rowsmith/dataset';
import { FLAT } from './data.js';
import { temporaryFolder } from './folder.js';
import { runRace } from './race.js';
import { report, table } from './report.js';

const file = join(temporaryFolder(), 'flat.duckdb');
const rows = [...FLAT.rows(1_000_000)];
const db = await connect(file);
await (await db.from(rows, FLAT.encoder)).saveAsTable('flat');
const flat = await db.table('flat', FLAT.encoder);

// The same instance, so that both sides have the same settings and the same cache.
const instance = await DuckDBInstance.fromCache(file, { autoinstall_known_extensions: 'false' });
const connection = await instance.connect();
const direct = async (sql: string): Promise<unknown[]> =>
  (await connection.run(sql)).getRowObjectsJS();

const GROUP_BY = `SELECT country, age, count(*)::DOUBLE AS n, max(score) AS top, max(name) AS last
  FROM flat GROUP BY country, age ORDER BY country, age`;
const groupBy = (): Promise<unknown[]> =>
  flat
    .groupBy('country', 'age')
    .agg(({ score, name }) => ({ n: count(), top: score.max(), last: name.max() }))
    .orderBy('country', 'age')
    .collect();

const races = [
  ['`collect()`', rows, () => flat.collect(), 'FROM flat'],
  ['a group-by of 1,400 groups', await direct(GROUP_BY), groupBy, GROUP_BY],
] as const;
const lines: string[][] = [];
for (const [job, expected, run, sql] of races) {
  const contenders = [
    { name: 'rowsmith', run },
    { name: 'DuckDB', run: () => direct(sql) },
  ];
  const [{ millis }, { ratio }] = await runRace({ expected, contenders });
  lines.push([job, millis.toFixed(0), `**${ratio.toFixed(2)}**`]);
}
await report('dataset', table(['Job', 'ms', 'Times as fast'], lines));

connection.closeSync();
instance.closeSync();
await db.close();
