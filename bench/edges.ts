// Usage: npm run bench:edges -- [part of a case's name] [--write]
// Runs each case at a tenth of its size and in full, in a process with a 256 MB heap.
import { execFileSync } from 'node:child_process';
import { CASES } from './edge-cases.js';
import { temporaryFolder } from './folder.js';
import { report, table } from './report.js';

interface Figures {
  readonly millis: number;
  readonly megabytes: number;
}

const [step = '', at, size, folder] = process.argv.slice(2);

/** Preparing has a process of its own, so that its memory does not count. */
function measure(index: number, count: number): Figures {
  const args = [String(index), String(count), temporaryFolder()];
  const run = (flags: string[], name: string): Buffer =>
    execFileSync(process.execPath, [...flags, '--import', 'tsx', 'bench/edges.ts', name, ...args]);
  run([], '--prepare');
  return JSON.parse(String(run(['--max-old-space-size=256'], '--run'))) as Figures;
}

if (step === '--prepare') {
  await CASES[Number(at)].prepare?.(Number(size), folder);
} else if (step === '--run') {
  const start = performance.now();
  const count = await CASES[Number(at)].run(Number(size), folder);
  const millis = performance.now() - start;
  if (count !== Number(size)) throw new Error(`the case gave ${count}, not ${size}`);
  console.log(JSON.stringify({ millis, megabytes: process.resourceUsage().maxRSS / 1024 }));
} else {
  const wanted = step.startsWith('--') ? '' : step;
  const chosen = CASES.filter(({ name, isReady = true }) => isReady && name.includes(wanted));
  if (process.argv.includes('--write') && chosen.length < CASES.length)
    throw new Error('--write needs every case, and so PGHOST');
  const rows = chosen.map((one) => {
    const [small, large] = [one.size / 10, one.size].map((count) =>
      measure(CASES.indexOf(one), count),
    );
    const figures = [large.millis, small.megabytes, large.megabytes].map((figure) =>
      figure.toFixed(0),
    );
    const row = [
      one.name,
      one.size.toLocaleString('en'),
      figures[0],
      (large.millis / small.millis).toFixed(1),
      ...figures.slice(1),
    ];
    console.error(row.join('; '));
    return row;
  });
  const header = ['Case', 'n', 'ms', 'Time over that of n/10', 'Peak MB at n/10', 'Peak MB at n'];
  await report('edges', table(header, rows));
}
