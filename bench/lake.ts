// Parquet of orders over 400 days, sorted by day and with few distinct values, beside DuckDB's own.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { rowEncoder } from 'rowsmith';
import { readBatches, writeRows } from 'rowsmith/files';
import { Random } from './data.js';
import { temporaryFolder } from './folder.js';
import { runRace, timed } from './race.js';
import { report, table } from './report.js';

const [ROWS, DAYS] = [2_000_000, 400];
const STALL_ROWS = 500_000;
const QUERIES = 20;

const Order = rowEncoder(
  'id BIGINT, day DATE, customer STRING, country STRING, status STRING, qty INT, price DOUBLE, coupon STRING',
);

function* orders(count: number): Generator<Record<string, unknown>> {
  const random = new Random();
  const words = (size: number): (() => string) => {
    const all = random.list(size, size, () => random.word(4, 14));
    return () => all[random.below(size)];
  };
  const [customer, country, status, coupon] = [5000, 20, 4, 30].map(words);
  const days = Array.from({ length: DAYS }, (_, day) =>
    new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10),
  );
  for (let row = 0; row < count; row++) {
    yield {
      id: BigInt(row),
      day: days[Math.floor((row * DAYS) / count)],
      customer: customer(),
      country: country(),
      status: status(),
      qty: 1 + random.below(9),
      price: random.below(500) + 0.99,
      coupon: random.below(10) === 0 ? coupon() : null,
    };
  }
}

/** The longest time without a turn of the event loop, as a share of the job's. */
async function stallOf(job: () => Promise<unknown>): Promise<number> {
  let [last, longest] = [performance.now(), 0];
  const turn = (): void => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(turn, 1);
  const millis = await timed(job);
  turn();
  clearInterval(timer);
  return longest / millis;
}

async function countRows(path: string): Promise<void> {
  let count = 0;
  for await (const rows of readBatches(path, Order)) count += rows.length;
  if (count !== STALL_ROWS) throw new Error(`${path} has ${count} rows`);
}

const folder = temporaryFolder();
const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
const duckdb = await instance.connect();

/** One query is too short to time. */
async function oneDay(path: string): Promise<unknown[]> {
  const sql = `SELECT country, count(*) AS n, sum(qty) AS qty, max(price) AS top
    FROM read_parquet($1) WHERE day = DATE '2024-07-01' GROUP BY country ORDER BY country`;
  for (let query = 1; query < QUERIES; query++) await duckdb.run(sql, [path]);
  return (await duckdb.run(sql, [path])).getRowObjectsJS();
}

const bold = (figure: number): string => `**${figure.toFixed(2)}**`;

const lines: string[][] = [];
for (const compression of ['snappy', 'zstd', 'gzip'] as const) {
  const [ours, theirs, short] = ['ours', 'theirs', 'short'].map((name) =>
    join(folder, `${name}-${compression}.parquet`),
  );
  await writeRows(ours, orders(ROWS), Order, { compression });
  await duckdb.run(`COPY (FROM read_parquet($1)) TO $2 (COMPRESSION ${compression})`, [
    ours,
    theirs,
  ]);
  const [, { ratio }] = await runRace({
    expected: await oneDay(theirs),
    contenders: [theirs, ours].map((path) => ({ name: path, run: () => oneDay(path) })),
  });
  const { size } = statSync(ours);
  lines.push([
    compression,
    (size / 1e6).toFixed(1),
    bold(size / statSync(theirs).size),
    bold(ratio),
    bold(await stallOf(() => writeRows(short, orders(STALL_ROWS), Order, { compression }))),
    bold(await stallOf(() => countRows(short))),
  ]);
}
const header = [
  'Codec',
  'MB',
  "Times DuckDB's size",
  "One day's query, times as long",
  'Longest stall of a write',
  'Of a read',
];
await report('lake', table(header, lines));

duckdb.closeSync();
instance.closeSync();
