// A batch's rows wait out of sight until the checkpoint has committed it, and are then shown.
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { coreOfType, type RowType } from '#dataset';
import { batchingOf, outputOf, writeParts } from '#files';
import { encodeLists } from '#formats';
import { cannotWriteTo, printBatch } from '#stream';
import type { ConsoleSink, FileSink, Pipeline, StreamProgress } from '#stream';
import { claim } from './claim.js';
import { checkOutput, filesIn, mark, type Owner } from './output-folder.js';
import { syncFolder } from './sync.js';

/** How the name of a batch's hidden folder starts. */
const STAGING = '.rowsmith-batch-';

export interface Staged {
  readonly rowsOut: number;
  /** What the checkpoint must remember, for `open`. */
  readonly name: string | null;
  publish(batch: StreamProgress): Promise<void>;
}

export interface Outbox {
  /** Finishes showing the last batch that was committed, and removes what others have left. */
  open(owner: Owner, name: string | null): Promise<void>;
  close(): void;
  stage(batch: number, lists: AsyncIterable<readonly unknown[]>): Promise<Staged>;
}

export function outboxOf({ sink, output, checkpoint = '' }: Pipeline): Outbox {
  return sink.kind === 'console'
    ? consoleOutbox(sink, output.type)
    : fileOutbox(sink, output.type, checkpoint);
}

function consoleOutbox(sink: ConsoleSink, type: RowType): Outbox {
  return {
    open: () => Promise.resolve(),
    close: () => undefined,
    async stage(_, lists) {
      let first: unknown[] = [];
      let rowsOut = 0;
      for await (const values of lists) {
        first = first.concat(values.slice(0, sink.numRows + 1 - first.length));
        rowsOut += values.length;
      }
      const publish = (batch: StreamProgress): Promise<void> =>
        Promise.resolve(printBatch(sink, type, batch, first));
      return { rowsOut, name: null, publish };
    },
  };
}

function fileOutbox({ path, options }: FileSink, type: RowType, checkpoint: string): Outbox {
  const job = { path, mode: undefined, core: coreOfType(type), output: outputOf(path, options) };
  let free: (() => void) | undefined;
  let marked: Owner;
  return {
    async open(owner, name) {
      await mkdir(path, { recursive: true });
      free = await claim(path);
      if (!free)
        throw cannotWriteTo(
          path,
          'a job with another checkpoint is writing to it',
          'Stop that job first.',
        );
      await mark(path, owner, await checkOutput(path, owner));
      await syncFolder(path);
      marked = owner;
      // Since the kill, the checkpoint may have been moved, or the job given another folder.
      const places = name === null ? [] : [join(path, basename(name)), resolve(checkpoint, name)];
      const committed = places.find((place) => existsSync(place));
      if (committed !== undefined) await publish(committed);
      for (const left of await readdir(path))
        if (left.startsWith(STAGING)) await rm(join(path, left), { recursive: true });
    },

    close: () => free?.(),

    async stage(batch, lists) {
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
        await writeParts({ ...job, staged, batches: encoded }, batch);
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
      return { rowsOut, name: relative(checkpoint, staged), publish: finish };
    },
  };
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
