import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { coreOf, type Batch, type Encoder, type EncoderCore, type Uninferred } from '#encoder';
import { encodeLists, encodeValues, type Batching, type Values } from '#formats';
import { addParts, checkAppendable, undoPendingAppends } from './append-folder.js';
import { continueFile } from './append.js';
import { alreadyExists, conflict } from './conflict.js';
import { encoded, outputOf, sinkOf, type SinkOptions } from './encode.js';
import type { Job } from './job.js';
import { checkWriteOptions, type WriteOptions } from './options.js';
import { currentPathOf, isNotFound, pathOf } from './paths.js';
import {
  checkReplaceable,
  checkTablesAbove,
  publishFile,
  recoverFolder,
  swapFolder,
} from './publish.js';
import { StagedFile } from './staged-file.js';
import { withStaging, type Staging } from './staging.js';
import { checkOutsideTables } from './table-formats.js';
import { inTurn } from './turns.js';
import { batchingOf, writeParts } from './write-parts.js';

/** A job, and what it does about what is at its path. Another process may change that. */
type Plan<T> = Job<T> & { readonly action: 'create' | 'replace' | 'append' };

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
  const core = coreOf(encoder);
  await write(pathOf(path), (batching) => encodeValues<T>(values, core, batching), core, options);
}

/** `writeRows`, for values that come in lists. */
export async function writeBatches<T>(
  path: string,
  lists: AsyncIterable<readonly T[]>,
  core: EncoderCore<T>,
  options: SinkOptions,
): Promise<void> {
  await write(pathOf(path), (batching) => encodeLists(lists, core, batching), core, options);
}

async function write<T>(
  named: string,
  encode: (batching: Batching) => AsyncIterable<Batch>,
  core: EncoderCore<T>,
  given: SinkOptions,
): Promise<void> {
  // The caller may change its arguments from the first `await` on.
  const options = { ...given, partitionBy: given.partitionBy?.slice() };
  const output = outputOf(named, options);
  const batches = encode(batchingOf(options));
  // Through a symbolic link, so that the link stays one.
  const path = existsSync(named) ? realpathSync(named) : resolve(named);
  await inTurn(path, async () => {
    const isFolder =
      /[/\\]$/.test(named) ||
      (options.partitionBy?.length ?? 0) > 0 ||
      lookAt(path)?.isFolder === true;
    const decide = (): Pick<Plan<T>, 'action' | 'mode'> => {
      const found = lookAt(path);
      const action = found?.isTaken ? (options.ifExists ?? 'error') : 'create';
      if (action === 'error') throw alreadyExists(named);
      if (found && !(isFolder ? found.isFolder : found.isFile))
        throw conflict(named, `it is not a ${isFolder ? 'folder' : 'regular file'}`);
      return { action, mode: found?.mode };
    };
    const folder = isFolder ? path : dirname(path);
    checkOutsideTables(folder);
    checkTablesAbove(folder);
    decide();
    await withStaging(path, (staging) => {
      const plan = (): Plan<T> => ({
        path,
        staged: staging.staged,
        batches,
        core,
        output,
        ...decide(),
      });
      return isFolder ? writeFolder(path, plan, staging) : writeFile(plan, staging);
    });
  });
}

function lookAt(
  path: string,
): { isFolder: boolean; isFile: boolean; isTaken: boolean; mode: number } | undefined {
  // A second look, in case another process replaced the folder during the first.
  for (let attempt = 0; attempt < 2; attempt++) {
    try {
      const current = currentPathOf(path);
      const stats = statSync(current);
      const isTaken = !stats.isDirectory() || readdirSync(current).length > 0;
      return { isFolder: stats.isDirectory(), isFile: stats.isFile(), isTaken, mode: stats.mode };
    } catch (error) {
      if (!isNotFound(error)) throw error;
    }
  }
  return undefined;
}

async function writeFile<T>(plan: () => Plan<T>, staging: Staging): Promise<void> {
  const job = plan();
  const { path, staged } = job;
  switch (job.output.options.ifExists ?? 'error') {
    case 'error':
      await stageFile(job);
      return publishFile(staged, path, false);
    case 'replace':
      await stageFile(job);
      return staging.exclusively(() => publishFile(staged, path, true));
    case 'append':
      // It copies the file, which must not change from then on. Other programs take no lock.
      return staging.exclusively(async () => {
        const [stamp, current] = [stampOf(path), plan()];
        await stageFile(current);
        staging.checkExclusive();
        if (stampOf(path) !== stamp)
          throw conflict(path, 'another writer has changed it', 'Try again.');
        await publishFile(staged, path, current.action === 'append');
      });
  }
}

function stampOf(file: string): string {
  const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
  return [stats?.ino, stats?.size, stats?.mtimeNs].join();
}

async function stageFile<T>(job: Plan<T>): Promise<void> {
  const { staged, mode, batches, core, output } = job;
  const { file, sink } =
    job.action === 'append'
      ? await continueFile(job)
      : {
          file: new StagedFile(staged, output.isGzip, mode),
          sink: sinkOf(output, core.schema, core.target),
        };
  for await (const pieces of encoded(batches, sink)) await file.write(pieces);
  await file.close();
}

/** The rows are written without the lock, so that several processes can append at once. */
async function writeFolder<T>(path: string, plan: () => Plan<T>, staging: Staging): Promise<void> {
  const prepare = async (): Promise<[job: Plan<T>, partNumber: number]> => {
    await recoverFolder(path, staging);
    if (lookAt(path)?.isFolder) await undoPendingAppends(path);
    const job = plan();
    if (job.action === 'replace') await checkReplaceable(path);
    return [job, job.action === 'append' ? await checkAppendable(job) : 0];
  };
  const parts = await writeParts(...(await staging.exclusively(prepare)));
  await staging.exclusively(async () => {
    const [{ action, staged }] = await prepare();
    if (action === 'append') await addParts(path, parts, staging);
    else await (action === 'replace' ? swapFolder(path, staging) : rename(staged, path));
  });
}
