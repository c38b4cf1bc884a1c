// Parts join a folder by a rename each. Until the last, a mark tells readers to skip them all.
import { mkdir, readdir, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { bindPart } from './bound-part.js';
import { conflict } from './conflict.js';
import { fromInput } from './input.js';
import type { Job } from './job.js';
import { partsBelow } from './listing.js';
import { PENDING_MARK, STREAM_MARK, isHidden, pendingNames } from './names.js';
import { naming } from './open.js';
import type { Part } from './parts.js';
import { SINK_LOG } from './sink-log.js';
import type { Staging } from './staging.js';
import { partitionKeys, type WrittenParts } from './write-parts.js';

/** Checks that the job's rows fit among those in its folder, and gives the next part's number. */
export async function checkAppendable<T>(job: Job<T>): Promise<number> {
  const { path, core, output } = job;
  const names = await readdir(path);
  if (names.includes(SINK_LOG))
    throw conflict(path, 'a Spark stream wrote it, and readers see only the files in its log');
  if (names.some((name) => name.startsWith(STREAM_MARK)))
    throw conflict(path, "it is a stream's output, which only that stream may add to");

  const earlier = await partsBelow(path, []);
  const last = earlier.at(-1);
  if (!last) return 0;
  await checkPart(last, job);
  const before = [...last.partition.keys()].join(', ');
  const now = partitionKeys(core, output.options.partitionBy ?? [])
    .map((at) => core.schema.fields[at].name)
    .join(', ');
  if (before !== now)
    throw conflict(path, `it is partitioned by [${before}], and the new rows by [${now}]`);
  return 1 + earlier.reduce((most, { file = '' }) => Math.max(most, partNumber(file)), -1);
}

export async function addParts(
  path: string,
  { name, folders }: WrittenParts,
  staging: Staging,
): Promise<void> {
  const mark = folders.length > 1 ? join(path, PENDING_MARK + name) : undefined;
  try {
    if (mark !== undefined) await writeFile(mark, '');
    for (const folder of folders) {
      staging.checkExclusive();
      await mkdir(join(path, folder), { recursive: true });
      await rename(join(staging.staged, folder, name), join(path, folder, name));
    }
    if (mark !== undefined) await staging.discard(mark);
  } catch (error) {
    // If this fails too, the mark stays and hides the parts.
    await undoAppend(path, name).catch(() => undefined);
    throw error;
  }
}

/** Undoes the appends that were killed halfway. The caller holds the lock, so none is under way. */
export async function undoPendingAppends(path: string): Promise<void> {
  for (const name of pendingNames(await readdir(path))) await undoAppend(path, name);
}

async function undoAppend(path: string, name: string): Promise<void> {
  await removeParts(path, name);
  await rm(join(path, PENDING_MARK + name), { force: true });
}

/** Also removes the partitions that are then empty. */
async function removeParts(folder: string, name: string): Promise<void> {
  await rm(join(folder, name), { force: true });
  for (const child of await readdir(folder)) {
    const partition = join(folder, child);
    if (!child.includes('=') || isHidden(child) || !(await stat(partition)).isDirectory()) continue;
    await removeParts(partition, name);
    if ((await readdir(partition)).length === 0) await rmdir(partition).catch(() => undefined);
  }
}

/** The 7 of `part-00007-….parquet`, or -1 for a file that is not named so. */
function partNumber(file: string): number {
  return Number(/^part-(\d+)/.exec(basename(file))?.[1] ?? -1);
}

/** Parts may be of different ages, but the type must read the old ones too. */
async function checkPart<T>(part: Part, { path, core, output }: Job<T>): Promise<void> {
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
