import { existsSync, realpathSync, statSync } from 'node:fs';
import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { columnsOf, coreOf, type Encoder, type EncoderCore, type Uninferred } from '#encoder';
import { RowsmithError } from '#errors';
import { batchesOf, type Sink, type Values } from '#formats';
import { continueFile } from './append.js';
import { outputOf, sinkOf, type Output, type SinkOptions } from './encode.js';
import { checkWriteOptions, type WriteOptions } from './options.js';
import { partsOf, pathOf } from './parts.js';
import { alreadyExists, checkReplaceable, linkContent, publishFile } from './publish.js';
import { recoverFolder, stagingPathOf, swapFolder } from './publish.js';
import { StagedFile } from './staged-file.js';
import { writeParts } from './write-folder.js';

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
  await recoverFolder(resolve(named));
  // Through a symbolic link, so that the link stays one.
  const path = existsSync(named) ? realpathSync(named) : resolve(named);
  const stats = statSync(path, { throwIfNoEntry: false });
  const isFolder =
    /[/\\]$/.test(named) || (options.partitionBy?.length ?? 0) > 0 || stats?.isDirectory() === true;
  const isTaken =
    stats !== undefined && !(stats.isDirectory() && (await readdir(path)).length === 0);
  const action = isTaken ? (options.ifExists ?? 'error') : 'create';
  if (action === 'error') throw alreadyExists(named);
  if (stats && !(isFolder ? stats.isDirectory() : stats.isFile())) {
    throw new RowsmithError(
      `${named} is not a ${isFolder ? 'folder' : 'regular file'}, so it is left as it is`,
      [],
    );
  }

  await mkdir(dirname(path), { recursive: true });
  const staged = stagingPathOf(path);
  try {
    if (isFolder) {
      await writeFolder(path, staged, batches, core, output, action);
    } else {
      await writeFile(
        action === 'append' ? path : undefined,
        new StagedFile(staged, output.isGzip),
        batches,
        core,
        output,
      );
      await publishFile(
        staged,
        path,
        options.ifExists !== undefined && options.ifExists !== 'error',
      );
    }
  } finally {
    await rm(staged, { recursive: true, force: true });
  }
}

async function writeFile<T>(
  earlier: string | undefined,
  file: StagedFile,
  batches: AsyncIterable<readonly T[]>,
  core: EncoderCore<T>,
  output: Output,
): Promise<void> {
  const { schema, target } = core;
  const sink =
    earlier === undefined
      ? sinkOf(output, schema, target)
      : await continueFile(earlier, file, output, schema, target);
  for await (const pieces of encoded(batches, core, sink)) await file.write(pieces);
  await file.close();
}

/** The bytes and the text of one file, in order. */
export async function* encoded<T>(
  batches: AsyncIterable<readonly T[]>,
  core: EncoderCore<T>,
  sink: Sink,
): AsyncGenerator<(Uint8Array | string)[]> {
  let firstRow = 0;
  for await (const values of batches) {
    yield sink.write(columnsOf(core.toColumns(values, 0, values.length, firstRow)));
    firstRow += values.length;
  }
  yield sink.end();
}

async function writeFolder<T>(
  path: string,
  staged: string,
  batches: AsyncIterable<readonly T[]>,
  core: EncoderCore<T>,
  output: Output,
  action: 'create' | 'replace' | 'append',
): Promise<void> {
  if (action === 'replace') await checkReplaceable(path);
  const earlier = action === 'append' ? await partsOf(path) : [];
  const indexes = earlier.map(({ file = '' }) =>
    Number(/^part-(\d+)/.exec(basename(file))?.[1] ?? -1),
  );
  await writeParts(
    staged,
    batches,
    core,
    output,
    indexes.reduce((most, index) => Math.max(most, index), -1) + 1,
  );
  if (action === 'create') return rename(staged, path);

  if (action === 'append') {
    const added = await partsOf(staged);
    const keysOf = (parts: typeof added): string | undefined =>
      parts.map(({ partition }) => [...partition.keys()].join(', ')).at(0);
    const [before, now] = [keysOf(earlier), keysOf(added)];
    if (before !== undefined && now !== undefined && before !== now) {
      throw new RowsmithError(
        `${path} is partitioned by [${before}], and the new rows by [${now}]`,
        [],
      );
    }
    // One file can be added in one step, which also lets several writers add at once.
    const only = added.length === 1 && now === '' ? added[0].file : undefined;
    if (only !== undefined) return rename(only, join(path, basename(only)));
    await linkContent(path, staged);
  }
  await swapFolder(staged, path);
}
