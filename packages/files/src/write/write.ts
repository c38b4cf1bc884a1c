import { coreOf, type Batch, type Encoder, type EncoderCore, type Uninferred } from '#encoder';
import { describeValue, writeConflict } from '#errors';
import { encodeLists, encodeValues, type Batching, type AnyIterable } from '#formats';
import { platform, type ByteSink } from '#platform';
import { alreadyExists, isNotFound, locate } from '#store';
import type { FileInfo, FolderChange, NewParts, Store } from '#store';
import { checkWriteOptions, type WriteOptions } from '../options.js';
import { partitionOf } from '../partitions.js';
import { namedPart } from '../read/snapshot.js';
import { checkOutsideTables } from '../table-formats.js';
import { appended } from './append-file.js';
import { storedBytes } from './bytes.js';
import { checkAppendable, checkReplaceable, nextPartNumber } from './check-folder.js';
import { batchingOf, writeParts } from './folder.js';
import { newFile, outputOf, type OutputOptions } from './output.js';
import { checkingPartition } from './own-partition.js';
import { enqueue } from './queue.js';
import { replacedParts } from './replace-partitions.js';

/**
 * Writes a file; or a folder of parts, if the path ends in a slash, is a folder, or is partitioned.
 * Whatever goes wrong, what was there stays whole, and nothing of the new data is visible.
 * A stream gets the bytes of one file, and is then ended; or, after an error, aborted.
 */
export async function writeRows<T>(
  destination: string | URL | ByteSink,
  values: AnyIterable<Uninferred<T>>,
  encoder: Encoder<T>,
  options: WriteOptions = {},
): Promise<void> {
  checkWriteOptions(options);
  const core = coreOf(encoder);
  const encode = (batching: Batching): AsyncIterable<Batch> =>
    encodeValues<T>(values, core, batching);
  await (typeof destination === 'string' || destination instanceof URL
    ? write(destination, encode, core, options)
    : writeToStream(destination, encode, core, { ...options }));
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

function writeToStream<T>(
  stream: ByteSink,
  encode: (batching: Batching) => AsyncIterable<Batch>,
  core: EncoderCore<T>,
  options: WriteOptions,
): Promise<void> {
  if (!('getWriter' in Object(stream) || 'write' in Object(stream)))
    throw new TypeError(
      `expected a path, a URL or a writable stream, got ${describeValue(stream)}`,
    );
  // Node would wait for ever for it to finish again.
  if ('writableEnded' in stream && stream.writableEnded === true)
    throw new TypeError('the stream has been ended; open a new one for each write');
  if (options.format === undefined) throw new TypeError('a stream has no name; set format');
  if (options.ifExists !== undefined || options.partitionBy?.length)
    throw new TypeError('ifExists and partitionBy need a path, and not a stream');
  const output = outputOf('', options);
  let batches: AsyncIterable<Batch>;
  try {
    batches = encode(batchingOf(options));
  } catch (error) {
    // An array is encoded at the call. Its stream is aborted as it would be later.
    const next = (): never => {
      throw error;
    };
    batches = { [Symbol.asyncIterator]: () => ({ next }) };
  }
  return platform.pipe(
    storedBytes(newFile({ core, output, batches }, 'stream'), output.isGzip),
    stream,
  );
}

async function write<T>(
  place: string | URL,
  encode: (batching: Batching) => AsyncIterable<Batch>,
  core: EncoderCore<T>,
  given: OutputOptions,
): Promise<void> {
  const { store, path: named } = locate(place, given);
  // The caller may change its arguments from the first `await` on.
  const options = { ...given, partitionBy: given.partitionBy?.slice() };
  const { ifExists = 'error', partitionBy = [] } = options;
  const output = outputOf(named, options);
  const batches = checkingPartition(store.absolute(named), core, encode(batchingOf(options)));
  const job = { core, output, batches };
  const destination = store.destination?.(named);
  if (!destination)
    throw new TypeError(`${named} can only be read; write to a path, to S3 or to a stream`);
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
    await checkOutsideTables(store, [isFolder ? path : platform.dirname(path)]);
    if (isFolder) {
      let partNumber = 0;
      const check = async (parts?: NewParts): Promise<FolderChange> => {
        const old = await existing();
        if (!old) return { mode: 'create' };
        if (ifExists === 'replace')
          return checkReplaceable(store, path).then(() => ({ mode: 'replace' }));
        const earlier = await checkAppendable(store, old, job);
        partNumber = nextPartNumber(earlier);
        if (ifExists === 'append' || !parts) return { mode: 'append' };
        const written = parts.folders.map((folder) => partitionOf(folder.split('/')));
        const replaced = replacedParts(path, earlier, written, core.target).map(
          ({ file, content }) => ({
            name: file.slice(old.path.length + 1),
            version: content.info.version,
          }),
        );
        return { mode: 'append', replaced };
      };
      return destination.writeFolder(check, (staged) => writeParts(staged, job, partNumber));
    }

    await existing();
    async function* content(): AsyncGenerator<Uint8Array> {
      const old = ifExists === 'append' && (await existing());
      if (old) yield* appended(namedPart(store, old), job);
      else yield* storedBytes(newFile(job, 'file'), job.output.isGzip);
    }
    return destination.writeFile(
      ifExists === 'replace' || ifExists === 'append' ? ifExists : 'create',
      content(),
    );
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
