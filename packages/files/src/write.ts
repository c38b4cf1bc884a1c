import { existsSync, realpathSync, rmSync, statSync } from 'node:fs';
import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { coreOf, type Encoder, type EncoderCore, type Uninferred } from '#encoder';
import { batchesOf, type Values } from '#formats';
import { appendToFolder } from './append-folder.js';
import { continueFile } from './append.js';
import { encoded, outputOf, sinkOf, type SinkOptions } from './encode.js';
import type { Job } from './job.js';
import { checkWriteOptions, type WriteOptions } from './options.js';
import { pathOf } from './parts.js';
import { alreadyExists, checkReplaceable, conflict, publishFile } from './publish.js';
import { recoverFolder, stagingPathOf, swapFolder } from './publish.js';
import { inTurn, watchForChange } from './rivals.js';
import { StagedFile } from './staged-file.js';
import { writeParts } from './write-parts.js';

type Action = 'create' | 'replace' | 'append';

/**
 * Writes a file; or a folder of parts, if the path ends in a slash, is a folder, or is partitioned.
 * Whatever goes wrong, what was there stays whole, and nothing of the new data is visible.
 */
export async function writeRows<T>(
  path: string | URL,
  values: Values<Uninferred<T>>,
  encoder: Encoder<T>,
  options: WriteOptions = {},
): Promise<void> {
  checkWriteOptions(options);
  await writeBatches(pathOf(path), batchesOf<T>(values), coreOf(encoder), options);
}

export async function writeBatches<T>(
  named: string,
  batches: AsyncIterable<readonly T[]>,
  core: EncoderCore<T>,
  options: SinkOptions,
): Promise<void> {
  const output = outputOf(named, options);
  // Through a symbolic link, so that the link stays one.
  const path = existsSync(named) ? realpathSync(named) : resolve(named);
  await inTurn(path, async () => {
    await recoverFolder(path);
    const stats = statSync(path, { throwIfNoEntry: false });
    const isFolder =
      /[/\\]$/.test(named) ||
      (options.partitionBy?.length ?? 0) > 0 ||
      stats?.isDirectory() === true;
    const isTaken =
      stats !== undefined && !(stats.isDirectory() && (await readdir(path)).length === 0);
    const action = isTaken ? (options.ifExists ?? 'error') : 'create';
    if (action === 'error') throw alreadyExists(named);
    if (stats && !(isFolder ? stats.isDirectory() : stats.isFile())) {
      throw conflict(named, `it is not a ${isFolder ? 'folder' : 'regular file'}`);
    }

    await mkdir(dirname(path), { recursive: true });
    const job = { path, staged: stagingPathOf(path), mode: stats?.mode, batches, core, output };
    await staging(job.staged, (isFolder ? writeFolder : writeFile)(job, action));
  });
}

const unfinished = new Set<string>();

function removeUnfinished(): void {
  for (const staged of unfinished) rmSync(staged, { recursive: true, force: true });
}

/** Leaves nothing at `staged`, even if the process exits while `work` runs. */
async function staging(staged: string, work: Promise<void>): Promise<void> {
  if (unfinished.add(staged).size === 1) process.on('exit', removeUnfinished);
  try {
    await work;
  } finally {
    unfinished.delete(staged);
    if (unfinished.size === 0) process.off('exit', removeUnfinished);
    await rm(staged, { recursive: true, force: true });
  }
}

async function writeFile<T>(job: Job<T>, action: Action): Promise<void> {
  const { path, staged, mode, batches, core, output } = job;
  const checkUnchanged = action === 'append' ? watchForChange(path) : undefined;
  const { file, sink } =
    action === 'append'
      ? await continueFile(job)
      : {
          file: new StagedFile(staged, output.isGzip, mode),
          sink: sinkOf(output, core.schema, core.target),
        };
  for await (const pieces of encoded(batches, core, sink)) await file.write(pieces);
  await file.close();
  checkUnchanged?.();
  await publishFile(staged, path, action !== 'create' || output.options.ifExists === 'replace');
}

async function writeFolder<T>(job: Job<T>, action: Action): Promise<void> {
  if (action === 'append') return appendToFolder(job);
  if (action === 'replace') await checkReplaceable(job.path);
  await writeParts(job, 0);
  await (action === 'replace' ? swapFolder : rename)(job.staged, job.path);
}
