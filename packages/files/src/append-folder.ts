import { existsSync } from 'node:fs';
import { readdir, rename } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { bindPart } from './bound-part.js';
import { fromInput } from './input.js';
import type { Job } from './job.js';
import { STREAM_MARK } from './names.js';
import { naming } from './open.js';
import { partsOf, type Part } from './parts.js';
import { conflict, linkContent, swapFolder } from './publish.js';
import { watchForChange } from './rivals.js';
import { SINK_LOG } from './sink-log.js';
import { writeParts } from './write-parts.js';

export async function appendToFolder<T>(job: Job<T>): Promise<void> {
  const { path, staged } = job;
  if (existsSync(join(path, SINK_LOG))) {
    throw conflict(path, 'a Spark stream wrote it, and readers see only the files in its log');
  }
  if ((await readdir(path)).some((name) => name.startsWith(STREAM_MARK)))
    throw conflict(path, "it is a stream's output, which only that stream may add to");
  const earlier = await partsOf(path);
  const last = earlier.at(-1);
  if (last) await checkKin(last, job);
  const highest = earlier.reduce((most, { file = '' }) => Math.max(most, partNumber(file)), -1);
  await writeParts(job, highest + 1);

  const added = await partsOf(staged);
  const [before, now] = [last, added.at(0)].map(
    (part) => part && [...part.partition.keys()].join(', '),
  );
  if (before !== undefined && now !== undefined && before !== now) {
    throw conflict(path, `it is partitioned by [${before}], and the new rows by [${now}]`);
  }
  // One file can be added in one step, which also lets several writers add at once.
  const only = added.length === 1 && now === '' ? added[0].file : undefined;
  if (only !== undefined) return rename(only, join(path, basename(only)));
  const checkUnchanged = watchForChange(path);
  await linkContent(path, staged);
  checkUnchanged();
  await swapFolder(staged, path);
}

/** The 7 of `part-00007-….parquet`, or -1 for a file that is not named so. */
function partNumber(file: string): number {
  return Number(/^part-(\d+)/.exec(basename(file))?.[1] ?? -1);
}

/** Parts may be of different ages, but the type must read the old ones too. */
async function checkKin<T>(part: Part, { path, core, output }: Job<T>): Promise<void> {
  const { header, sep } = output.options;
  await fromInput(part, {}, async (input) => {
    const [old, now] = [input.format, output.format].map((one) => (one === 'jsonl' ? 'json' : one));
    if (old !== undefined && old !== now)
      throw conflict(path, `its parts are ${old}, not ${output.format}`);
    await bindPart(part, input, core, { header, sep });
  }).catch((error: unknown) => {
    throw naming(part.file, error);
  });
}
