import { dirname } from 'node:path';
import { coreOf, type Batch, type Encoder, type EncoderCore, type Uninferred } from '#encoder';
import { writeConflict } from '#errors';
import { encodeLists, encodeValues, type Batching, type AnyIterable } from '#formats';
import { alreadyExists, isNotFound, locate } from '#store';
import type { FileInfo, Store, WriteMode } from '#store';
import { checkWriteOptions, type WriteOptions } from '../options.js';
import { namedPart } from '../read/parts.js';
import { checkOutsideTables } from '../table-formats.js';
import { appended } from './append-file.js';
import { storedBytes } from './bytes.js';
import { checkAppendable, checkReplaceable } from './check-folder.js';
import { batchingOf, writeParts } from './folder.js';
import { newFile, outputOf, type OutputOptions } from './output.js';
import { enqueue } from './queue.js';

/**
 * Writes a file; or a folder of parts, if the path ends in a slash, is a folder, or is partitioned.
 * Whatever goes wrong, what was there stays whole, and nothing of the new data is visible.
 */
export async function writeRows<T>(
  path: string | URL,
  values: AnyIterable<Uninferred<T>>,
  encoder: Encoder<T>,
  options: WriteOptions = {},
): Promise<void> {
  checkWriteOptions(options);
  const core = coreOf(encoder);
  await write(path, (batching) => encodeValues<T>(values, core, batching), core, options);
}

/** `writeRows`, for values that come in lists. */
export async function writeBatches<T>(
  path: string,
  lists: AsyncIterable<readonly T[]>,
  core: EncoderCore<T>,
  options: OutputOptions,
): Promise<void> {
  await write(path, (batching) => encodeLists(lists, core, batching), core, options);
}

async function write<T>(
  place: string | URL,
  encode: (batching: Batching) => AsyncIterable<Batch>,
  core: EncoderCore<T>,
  given: OutputOptions,
): Promise<void> {
  const { store, path: named } = locate(place);
  // The caller may change its arguments from the first `await` on.
  const options = { ...given, partitionBy: given.partitionBy?.slice() };
  const { ifExists = 'error', partitionBy = [] } = options;
  const job = { core, output: outputOf(named, options), batches: encode(batchingOf(options)) };
  const destination = store.destination?.(named);
  if (!destination) throw new TypeError(`${named} is in a store that can only be read`);
  const { path } = destination;

  await enqueue(path, async () => {
    const isFolder =
      /[/\\]$/.test(named) || partitionBy.length > 0 || (await store.stat(path))?.kind === 'folder';
    /** What the write replaces or adds to. Another process may change that at any time. */
    const existing = async (): Promise<FileInfo | undefined> => {
      const found = await store.stat(path);
      const isTaken = found && !(await isEmptyFolder(store, found));
      if (isTaken && ifExists === 'error') throw alreadyExists(named);
      if (found && found.kind !== (isFolder ? 'folder' : 'file'))
        throw writeConflict(named, `it is not a ${isFolder ? 'folder' : 'regular file'}`);
      return isTaken ? found : undefined;
    };
    await checkOutsideTables(store, [isFolder ? path : dirname(path)]);
    await existing();
    const mode = ifExists === 'error' ? 'create' : ifExists;

    async function* content(): AsyncGenerator<Uint8Array> {
      const old = await existing();
      if (old && mode === 'append') yield* appended(namedPart(store, old), job);
      else yield* storedBytes(newFile(job, 'file'), job.output.isGzip);
    }
    if (!isFolder) return destination.writeFile(mode, content());

    let partNumber = 0;
    const check = async (): Promise<WriteMode> => {
      const old = await existing();
      if (!old) return 'create';
      if (mode === 'append') partNumber = await checkAppendable(store, old, job);
      else await checkReplaceable(store, path);
      return mode;
    };
    return destination.writeFolder(check, (staged) => writeParts(staged, job, partNumber));
  });
}

async function isEmptyFolder(store: Store, { kind, path }: FileInfo): Promise<boolean> {
  try {
    return kind === 'folder' && (await store.list(path)).length === 0;
  } catch (error) {
    // Another process is replacing it, which it does only to a folder that holds something.
    if (isNotFound(error)) return false;
    throw error;
  }
}
