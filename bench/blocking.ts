// Usage: npm run bench:blocking
// The longest stretch for which a read or a write keeps timers waiting, as a share of the job.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { readRows, writeRows } from 'rowsmith/files';
import { FLAT } from './data.js';
import { temporaryFolder } from './folder.js';
import { median } from './race.js';
import { machine, report, table } from './report.js';

const COUNT = 500_000;
const ROUNDS = Number(process.env.ROUNDS ?? 5);

async function blocking(job: () => Promise<unknown>): Promise<{ longest: number; all: number }> {
  await delay(20);
  const start = performance.now();
  let [last, longest] = [start, 0];
  const tick = (): void => {
    const now = performance.now();
    [last, longest] = [now, Math.max(longest, now - last)];
  };
  const timer = setInterval(tick, 1);
  try {
    await job();
  } finally {
    clearInterval(timer);
  }
  tick();
  return { longest, all: last - start };
}

async function measured(job: () => Promise<unknown>): Promise<string> {
  const runs = [];
  for (let round = 0; round < ROUNDS; round++) runs.push(await blocking(job));
  const share = median(runs.map(({ longest, all }) => longest / all));
  const millis = median(runs.map(({ longest }) => longest));
  return `${millis.toFixed(0)} ms, ${(100 * share).toFixed(0)}%`;
}

const { encoder } = FLAT;
const rows = [...FLAT.rows(COUNT)];
function* oneByOne(): Generator<(typeof rows)[number]> {
  for (const row of rows) yield row;
}

const folder = temporaryFolder();
const lines: string[][] = [];
for (const format of ['csv', 'jsonl', 'json', 'parquet', 'avro', 'arrow'] as const) {
  const path = join(folder, `rows.${format}`);
  const options = { ifExists: 'replace' } as const;
  const fromArray = await measured(() => writeRows(path, rows, encoder, options));
  const fromIterator = await measured(() => writeRows(path, oneByOne(), encoder, options));
  const bytes = readFileSync(path);
  const fromFile = await measured(() => readRows(path, encoder));
  const fromBytes = await measured(() => readRows(bytes, encoder, { format }));
  lines.push([format, fromFile, fromBytes, fromIterator, fromArray]);
}
const header = ['Format', 'Read a file', 'Read bytes', 'Write a generator', 'Write an array'];
await report('blocking', `${machine()}.\n\n${table(header, lines)}`);
