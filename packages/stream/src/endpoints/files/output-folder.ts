// An output folder belongs to one checkpoint, or two jobs could each write the same rows to it.
// Its mark is an empty file, whose name says which checkpoint, and how far that had come.
import { existsSync } from 'node:fs';
import { readdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SINK_LOG, STREAM_MARK, checkOutsideTables, currentParts } from '#files';
import { LOCAL } from '#store';
import { outputHasOtherRows, olderCheckpoint, outputOfOtherJob } from '../../errors.js';
import type { LastCommit } from '../../sink.js';

/** The checkpoint's id, and the last batch that it has committed. */
type Owner = Pick<LastCommit, 'id' | 'batch'>;

/** Throws unless the folder is the owner's, or unmarked and empty. Gives its mark, if it has one. */
export async function checkOutput(folder: string, owner?: Owner): Promise<Owner | undefined> {
  await checkOutsideTables(LOCAL, [folder]);
  if (!existsSync(folder)) return undefined;
  const names = await readdir(folder);
  const marks = names.filter((name) => name.startsWith(STREAM_MARK)).map(ownerIn);
  for (const mark of marks) {
    if (mark.id !== owner?.id) throw outputOfOtherJob(folder);
    if (mark.batch > owner.batch) throw olderCheckpoint(folder);
  }
  if (marks.length > 0) return marks[0];
  if (names.includes(SINK_LOG) || (await filesIn(folder)).length > 0)
    throw outputHasOtherRows(folder);
  return undefined;
}

/** Whoever takes the folder's files away may have taken the earlier mark too. */
export async function mark(folder: string, now: Owner, earlier: Owner | undefined): Promise<void> {
  const fileOf = ({ id, batch }: Owner): string => join(folder, `${STREAM_MARK}.${id}.${batch}`);
  if (earlier && existsSync(fileOf(earlier))) await rename(fileOf(earlier), fileOf(now));
  else await writeFile(fileOf(now), '');
}

/** The visible files. Whoever reads them may be deleting them too. */
export async function filesIn(folder: string): Promise<string[]> {
  return (await currentParts(LOCAL, folder)).map(({ file }) => file);
}

function ownerIn(name: string): Owner {
  const [, id = '', batch] = name.split('.');
  return { id, batch: Number(batch) };
}
