// Whether a write may add to, or replace, the folder that is at its path.
import { basename } from 'node:path';
import { writeConflict } from '#errors';
import { namesIn, type FileInfo, type Store } from '#store';
import { STREAM_MARK, parseFileName, partFormatOf } from '../names.js';
import { bindPart } from '../read/bound-part.js';
import { fromInput } from '../read/input.js';
import { partsBelow } from '../read/listing.js';
import { SINK_LOG } from '../read/sink-log.js';
import { partitionKeys } from './folder.js';
import type { WriteJob } from './output.js';

/** Checks that the job's rows fit among those in a folder, and gives the next part's number. */
export async function checkAppendable<T>(
  store: Store,
  folder: FileInfo,
  { core, output }: WriteJob<T>,
): Promise<number> {
  const { path } = folder;
  const names = await namesIn(store, path);
  if (names.includes(SINK_LOG))
    throw writeConflict(path, 'a Spark stream wrote it, and readers see only the files in its log');
  if (names.some((name) => name.startsWith(STREAM_MARK)))
    throw writeConflict(path, "it is a stream's output, which only that stream may add to");

  const earlier = await partsBelow(store, folder, []);
  const last = earlier.at(-1);
  if (!last) return 0;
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
  return 1 + earlier.reduce((most, { file }) => Math.max(most, partNumber(file)), -1);
}

/** The 7 of `part-00007-….parquet`, or -1 for a file that is not named so. */
function partNumber(file: string): number {
  return Number(/^part-(\d+)/.exec(basename(file))?.[1] ?? -1);
}

const MARKER =
  /^(_SUCCESS|_(common_)?metadata|_(started|committed)_\w+|_temporary|\..+\.(crc|tmp)|\.DS_Store)$/;

/** Refuses a folder that holds more than a table, so that a mistyped path deletes nothing else. */
export async function checkReplaceable(store: Store, path: string, top = path): Promise<void> {
  for (const { name, isFolder } of await store.list(path)) {
    if (MARKER.test(name)) continue;
    const isPart = name.startsWith('part-') || (path !== top && parseFileName(name).format);
    if (isFolder && name.includes('=')) {
      await checkReplaceable(store, `${path}/${name}`, top);
    } else if (isFolder || !isPart) {
      const problem = `it holds ${path}/${name}, which is no part of a table`;
      throw writeConflict(top, problem, 'Write to another folder, or delete that one yourself.');
    }
  }
}
