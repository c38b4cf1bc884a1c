// Races the TPC-H example against plain SQL on DuckDB, and times the compiler on it.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { connect, type Dataset } from 'rowsmith/dataset';
import * as encoders from '../examples/tpch/model.encoders.js';
import { SQL, checkSameRows } from '../examples/tpch/plain-sql.js';
import { QUERIES } from '../examples/tpch/queries.js';
import { generateTables, type Tables } from '../examples/tpch/tables.js';
import { temporaryFolder } from './folder.js';
import { median, timed } from './race.js';
import { report, table } from './report.js';

const SCALE = Number(process.env.SCALE ?? 1);
const ROUNDS = Number(process.env.ROUNDS ?? 9);

/** The median times of two jobs, which take turns to go first. */
async function raced(ours: () => unknown, theirs: () => unknown): Promise<[number, number]> {
  const times: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    for (const at of round % 2 === 0 ? [0, 1] : [1, 0])
      times[at].push(await timed([ours, theirs][at]));
  }
  return [median(times[0]), median(times[1])];
}

function line(job: string, [ours, theirs]: readonly number[]): string[] {
  const ratio = ours / theirs;
  return [job, ours.toFixed(0), theirs.toFixed(0), `**${ratio.toFixed(2)}**`];
}

async function queryLines(): Promise<string[][]> {
  const file = join(temporaryFolder(), 'tpch.duckdb');
  const loader = await connect(file);
  for (const [name, rows] of Object.entries(await generateTables(loader, SCALE)))
    await (rows as Dataset<unknown>).saveAsTable(name);
  await loader.close();

  const db = await connect(file);
  const tables: Tables = {
    regions: await db.table('regions', encoders.RegionEncoder),
    nations: await db.table('nations', encoders.NationEncoder),
    suppliers: await db.table('suppliers', encoders.SupplierEncoder),
    customers: await db.table('customers', encoders.CustomerEncoder),
    parts: await db.table('parts', encoders.PartEncoder),
    stocks: await db.table('stocks', encoders.StockEncoder),
    orders: await db.table('orders', encoders.OrderEncoder),
    lines: await db.table('lines', encoders.LineEncoder),
  };
  // The same instance, so that both sides have the same settings and the same cache.
  const instance = await DuckDBInstance.fromCache(file, { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  const times: [number, number][] = [];
  for (const [at, query] of Object.values(QUERIES).entries()) {
    const ours = (): Promise<object[]> => query(tables).collect();
    const theirs = async (): Promise<object[]> =>
      (await connection.run(SQL[at])).getRowObjectsJson();
    checkSameRows(await ours(), await theirs());
    times.push(await raced(ours, theirs));
  }
  connection.closeSync();
  instance.closeSync();
  await db.close();

  const total = [0, 1].map((side) => times.reduce((sum, pair) => sum + pair[side], 0));
  return [...times.map((pair, at) => line(`${at + 1}`, pair)), line('all', total)];
}

/** The projects are inside the package, so that they can import it. */
async function compilerLines(): Promise<string[][]> {
  mkdirSync('.scratch', { recursive: true });
  const folder = mkdtempSync('.scratch/tpch-');
  const project = (name: string, file: string): string => {
    const compilerOptions = {
      strict: true,
      module: 'nodenext',
      target: 'es2022',
      types: ['node'],
      skipLibCheck: true,
      noEmit: true,
    };
    writeFileSync(join(folder, name), JSON.stringify({ compilerOptions, files: [resolve(file)] }));
    return join(folder, name);
  };
  writeFileSync(join(folder, 'bare.ts'), "export { connect } from 'rowsmith/dataset';\n");
  const projects = [
    project('queries.json', 'examples/tpch/queries.ts'),
    project('bare.json', join(folder, 'bare.ts')),
  ];
  const lines: string[][] = [];
  for (const [name, compiler] of [
    ['TypeScript 6', 'typescript'],
    ['TypeScript 7', 'typescript7'],
  ]) {
    const [ours, bare] = projects.map((path) => () => {
      const tsc = `node_modules/${compiler}/bin/tsc`;
      const { status, stdout } = spawnSync(process.execPath, [tsc, '-p', path]);
      if (status !== 0) throw new Error(String(stdout));
    });
    lines.push(line(name, await raced(ours, bare)));
  }
  rmSync(folder, { recursive: true });
  return lines;
}

const header = (job: string, ours: string, theirs: string): string[] => [
  job,
  ours,
  theirs,
  'Times as long',
];
await report(
  'tpch',
  [
    table(header('Query', 'Dataset, ms', 'SQL, ms'), await queryLines()),
    table(header('Compiler', 'The queries, ms', 'An import, ms'), await compilerLines()),
  ].join('\n\n'),
);
