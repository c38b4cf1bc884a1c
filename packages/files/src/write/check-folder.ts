// Whether a write may add to, or replace, the folder that is at its path.
import { writeConflict } from '#errors';
import { platform } from '#platform';
import { namesIn, type FileInfo, type Store, type StoreEntry } from '#store';
import { STREAM_MARK, parseFileName, partFormatOf } from '../names.js';
import { bindPart } from '../read/bound-part.js';
import { fromInput } from '../read/input.js';
import { partsBelow } from '../read/listing.js';
import type { StoredPart } from '../read/parts.js';
import { SINK_LOG } from '../read/sink-log.js';
import { partitionKeys } from './folder.js';
import type { WriteJob } from './output.js';

/** Checks that the job's rows fit among the parts of a folder, and gives those. */
export async function checkAppendable<T>(
  store: Store,
  folder: FileInfo,
  { core, output }: WriteJob<T>,
): Promise<StoredPart[]> {
  const { path } = folder;
  const names = await namesIn(store, path);
  if (names.includes(SINK_LOG))
    throw writeConflict(path, 'a Spark stream wrote it, and readers see only the files in its log');
  if (names.some((name) => name.startsWith(STREAM_MARK)))
    throw writeConflict(path, "it is a stream's output, which only that stream may add to");

  const earlier = await partsBelow(store, folder, []);
  const last = earlier.at(-1);
  if (!last) return [];
  const { header, sep, partitionBy = [] } = output.options;
  // Parts may be of different ages, but the type must read the old ones too.
  await fromInput(last, {}, async (input) => {
    const old = input.format && partFormatOf(input.format);
    if (old !== undefined && old !== partFormatOf(output.format))
      throw writeConflict(path, `its parts are ${old}, not ${output.format.name}`);
    await bindPart(last, input, core, { header, sep });
  });
  const before = [...last.partition.keys()].join(', ');
  const now = partitionKeys(core, partitionBy)
    .map((at) => core.schema.fields[at].name)
    .join(', ');
  if (before !== now)
    throw writeConflict(path, `it is partitioned by [${before}], and the new rows by [${now}]`);
  return earlier;
}

export function nextPartNumber(parts: readonly StoredPart[]): number {
  return 1 + parts.reduce((most, { file }) => Math.max(most, partNumber(file)), -1);
}

/** The 7 of `part-00007-….parquet`, or -1 for a file that is not named so. */
function partNumber(file: string): number {
  return Number(/^part-(\d+)/.exec(platform.basename(file))?.[1] ?? -1);
}

const MARKER =
  /^(_SUCCESS|_(common_)?metadata|_(started|committed)_\w+|_temporary|\..+\.(crc|tmp)|\.DS_Store)$/;

/** Refuses a folder that holds more than a table, so that a mistyped path deletes nothing else. */
export async function checkReplaceable(
  store: Store,
  path: string,
  top = path,
  known?: readonly StoreEntry[],
): Promise<void> {
  for (const { name, isFolder, entries } of known ?? (await store.list(path, { isDeep: true }))) {
    if (MARKER.test(name)) continue;
    const isPartition = platform.basename(path).includes('=');
    const isPart = name.startsWith('part-') || (isPartition && parseFileName(name).format);
    if (isFolder && name.includes('=')) {
      await checkReplaceable(store, `${path}/${name}`, top, entries);
    } else if (isFolder || !isPart) {
      throw foreignFile(top, `${path}/${name}`);
    }
  }
}

export function foreignFile(table: string, file: string): Error {
  const problem = `it holds ${file}, which is no part of a table`;
  return writeConflict(table, problem, 'Write to another folder, or delete that one yourself.');
}
