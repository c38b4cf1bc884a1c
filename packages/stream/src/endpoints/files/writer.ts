// A batch's files wait in a hidden folder until the checkpoint has committed it.
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { coreOfType } from '#dataset';
import { batchingOf, outputOf, writeParts } from '#files';
import { encodeLists } from '#formats';
import { stageFolder } from '#store';
import { lockFolder } from '../../folder-lock.js';
import { cannotWriteTo } from '../../errors.js';
import type { LastCommit, SinkWriter, StagedBatch } from '../../sink.js';
import { syncFolder } from '../../sync-folder.js';
import { checkOutput, filesIn, mark } from './output-folder.js';
import type { FileSink } from './sink.js';

/** How the name of a batch's hidden folder starts. */
const STAGING = '.rowsmith-batch-';

export async function openWriter(sink: FileSink, last: LastCommit): Promise<SinkWriter> {
  const { path, type, options } = sink;
  const job = { core: coreOfType(type), output: outputOf(path, options) };
  await mkdir(path, { recursive: true });
  const unlock = await lockFolder(path);
  if (!unlock) {
    const message = 'a job with another checkpoint is writing to it';
    throw cannotWriteTo(path, message, 'Stop that job first.');
  }
  await recover(path, last).catch((error: unknown) => {
    unlock();
    throw error;
  });

  let marked = last;
  async function stage(
    batch: number,
    lists: AsyncIterable<readonly unknown[]>,
  ): Promise<StagedBatch> {
    if (!existsSync(path))
      throw cannotWriteTo(
        path,
        'it was moved or deleted while the job ran',
        'Start the job again.',
      );
    const staged = join(path, STAGING + randomUUID());
    const discard = (): Promise<void> => rm(staged, { recursive: true, force: true });
    let rowsOut = 0;
    async function* batches(): AsyncGenerator<readonly unknown[]> {
      for await (const values of lists) yield ((rowsOut += values.length), values);
    }
    try {
      const encoded = encodeLists(batches(), job.core, batchingOf(options));
      await writeParts(await stageFolder(staged), { ...job, batches: encoded }, batch);
    } catch (error) {
      await discard();
      throw error;
    }
    const finish = async (): Promise<void> => {
      const earlier = marked;
      await mark(path, (marked = { ...earlier, batch }), earlier);
      await (rowsOut === 0 ? discard() : publish(staged));
    };
    if (rowsOut === 0) return { rowsOut, name: null, publish: finish };
    await syncFolders(await filesIn(staged), path);
    return { rowsOut, name: relative(last.checkpoint, staged), publish: finish };
  }
  return { stage, close: unlock };
}

async function recover(path: string, last: LastCommit): Promise<void> {
  await mark(path, last, await checkOutput(path, last));
  await syncFolder(path);
  // Since the crash, the checkpoint may have been moved, or the job given another folder.
  const { checkpoint, staged } = last;
  const places = staged === null ? [] : [join(path, basename(staged)), resolve(checkpoint, staged)];
  const committed = places.find((place) => existsSync(place));
  if (committed !== undefined) await publish(committed);
  for (const left of await readdir(path))
    if (left.startsWith(STAGING)) await rm(join(path, left), { recursive: true });
}

/** It can be cut short anywhere, and run again. */
async function publish(staged: string): Promise<void> {
  const output = dirname(staged);
  const moved: string[] = [];
  for (const file of await filesIn(staged)) {
    const target = join(output, relative(staged, file));
    await mkdir(dirname(target), { recursive: true });
    await rename(file, target);
    moved.push(target);
  }
  await syncFolders(moved, output);
  await rm(staged, { recursive: true });
}

/** Each folder from `top` down to the files, so that a power cut cannot lose their names. */
async function syncFolders(files: readonly string[], top: string): Promise<void> {
  const folders = new Set(files.map(dirname));
  for (const folder of folders) if (folder.length > top.length) folders.add(dirname(folder));
  for (const folder of folders) await syncFolder(folder);
}
