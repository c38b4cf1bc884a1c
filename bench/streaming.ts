// Streams a CSV file of 200 MB, and then one of 2 GB, each job in a process with a 256 MB heap.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readBatches, writeRows } from 'rowsmith/files';
import { FLAT } from './data.js';
import { temporaryFolder } from './folder.js';
import { report, table } from './report.js';

const COUNTS = [2_050_000, 20_500_000];
const CLI = 'packages/cli/dist/bin.js';
/** A project of its own, since the compiler that reads the type needs room for all of its files. */
const PROJECT = '.scratch/streaming';
const TYPE = ['--type', `${PROJECT}/flat.ts#Flat`];
const TELL_MEMORY = `data:text/javascript,process.on('exit',()=>console.log('\\n'+process.resourceUsage().maxRSS))`;

function measure(args: readonly string[]): { seconds: number; megabytes: number } {
  const start = performance.now();
  const output = execFileSync(process.execPath, [
    '--max-old-space-size=256',
    '--import',
    TELL_MEMORY,
    ...args,
  ]);
  const kilobytes = Number(output.toString().trim().split('\n').at(-1));
  return { seconds: (performance.now() - start) / 1000, megabytes: kilobytes / 1024 };
}

const [job, file, rowCount] = process.argv.slice(2);
if (job === 'write') {
  await writeRows(file, FLAT.rows(Number(rowCount)), FLAT.encoder);
} else if (job === 'read') {
  let count = 0;
  for await (const batch of readBatches(file, FLAT.encoder)) count += batch.length;
  if (count !== Number(rowCount)) throw new Error(`read ${count} rows of ${rowCount}`);
} else {
  const [csv, parquet] = ['rows.csv', 'rows.parquet'].map((name) => join(temporaryFolder(), name));
  mkdirSync(PROJECT, { recursive: true });
  copyFileSync('bench/flat.ts', `${PROJECT}/flat.ts`);
  const compilerOptions = { strict: true, module: 'nodenext', types: [], skipLibCheck: true };
  writeFileSync(`${PROJECT}/tsconfig.json`, JSON.stringify({ compilerOptions }));
  const self = ['--import', 'tsx', 'bench/streaming.ts'];
  const [small, large] = COUNTS.map((count) => {
    const runs = [
      [...self, 'write', csv, String(count)],
      [...self, 'read', csv, String(count)],
      [CLI, 'validate', csv, ...TYPE],
      [CLI, 'convert', csv, parquet, ...TYPE],
    ].map(measure);
    const gigabytes = statSync(csv).size / 1e9;
    for (const path of [csv, parquet]) rmSync(path);
    return { runs, size: `${gigabytes.toFixed(1)} GB` };
  });
  const rows = ['`writeRows`', '`readBatches`', '`validate`', '`convert` to Parquet'].map(
    (name, at) => {
      const [a, b] = [small.runs[at], large.runs[at]];
      return [
        name,
        (b.seconds / a.seconds).toFixed(1),
        a.megabytes.toFixed(0),
        b.megabytes.toFixed(0),
      ];
    },
  );
  const header = [
    'Job',
    'Time at ten times the rows',
    `Peak MB at ${small.size}`,
    `Peak MB at ${large.size}`,
  ];
  await report('streaming', table(header, rows));
}
