// Usage: npm run bench -- [part of a job's name] [--write]
import { writeFileSync } from 'node:fs';
import { chartOf } from './chart.js';
import { temporaryFolder } from './folder.js';
import { bundleBytes, importMillis } from './footprint.js';
import { growthOf } from './growth.js';
import type { Timing } from './race.js';
import { machine, report, table } from './report.js';
import { JOBS, raceAll, type Result } from './speed.js';

const wanted = process.argv.slice(2).find((argument) => !argument.startsWith('--')) ?? '';
const jobs = JOBS.filter(({ name }) => name.toLowerCase().includes(wanted.toLowerCase()));
const isWriting = process.argv.includes('--write');
if (isWriting && jobs.length < JOBS.length) throw new Error('--write needs a run of every job');
if (isWriting && process.env.ROUNDS)
  throw new Error('--write needs the rounds that the docs state');
if (jobs.length === 0) throw new Error(`no job's name holds "${wanted}"`);
const folder = temporaryFolder();

const results: Result[] = [];
for await (const result of raceAll(jobs, folder)) {
  console.error(`${result.job}, ${result.data}: ${result.rival.ratio.toFixed(2)}`);
  results.push(result);
}
const named = ({ name, ratio }: Timing): string => `${name} ${ratio.toFixed(1)}`;
const speeds = results.map(({ job, data, ours, rival, others }) => [
  job,
  data,
  ours.millis.toFixed(0),
  rival.name,
  `**${rival.ratio.toFixed(2)}**`,
  others.map(named).join('; '),
]);
const header = ['Job', 'Data', 'ms', 'Fastest peer', 'Times as fast', 'Against others'];
await report('speed', `${machine()}.\n\n${table(header, speeds)}`);
if (isWriting) writeFileSync('docs/speed.svg', chartOf(results));

const sizes = results.flatMap(({ job, data, ours, rival, others }) => {
  const each = [ours, rival, ...others].flatMap(({ name, bytes }) =>
    bytes === undefined ? [] : [`${name} ${(bytes / 1e6).toFixed(1)}`],
  );
  return each.length > 0 && !job.includes('Arrow') ? [[job, data, each.join('; ')]] : [];
});
await report('sizes', table(['Job', 'Data', 'Output in MB'], sizes));

const growths: string[][] = [];
for (const job of jobs) growths.push([job.name, (await growthOf(job, folder)).toFixed(1)]);
await report('growth', table(['Job', 'Time at ten times the rows'], growths));

const [ours, zod] = importMillis(['rowsmith', 'zod']);
const kilobytes = async (module: string): Promise<string> =>
  ((await bundleBytes(module)) / 1000).toFixed(1);
const bundles = [
  `${await kilobytes('./bench/flat.encoders.ts')} kB for FLAT`,
  `${await kilobytes('./bench/nested.encoders.ts')} kB for NESTED`,
  `${await kilobytes('rowsmith')} kB for all of \`rowsmith\``,
];
const lines = [
  `- A bundle of one encoder and what it needs, minified and gzipped, is ${bundles.join(', ')}.`,
  `- A fresh process imports \`rowsmith\` in ${ours.toFixed(0)} ms, and zod in ${zod.toFixed(0)} ms.`,
];
await report('footprint', lines.join('\n'));
