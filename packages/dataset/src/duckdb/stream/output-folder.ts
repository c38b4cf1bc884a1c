// An output folder belongs to one checkpoint, or two jobs could each write the same rows to it.
import { existsSync } from 'node:fs';
import { readFile, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SINK_LOG, currentParts, partNumber } from '#files';
import { foreignRows } from '../../stream/refusals.js';
import { syncFolder } from './sync.js';

/** How the name of a batch's hidden folder starts. */
export const STAGING = '.rowsmith-batch-';

const OWNER_FILE = '_rowsmith_checkpoint';

export interface Owner {
  readonly id: string;
  /** The last that it has committed. */
  readonly batch: number;
}

/** Throws unless all of the folder's rows are the owner's. Without an owner, it may have none. */
export async function checkRows(folder: string, owner?: Owner): Promise<void> {
  if (!existsSync(folder)) return;
  const numbers = (await filesIn(folder)).map(partNumber);
  const isOthers = (name: string): boolean => name === SINK_LOG || name.startsWith(STAGING);
  const hasForeign =
    owner && (await ownerOf(folder)) === owner.id
      ? numbers.some((batch) => batch > owner.batch)
      : numbers.length > 0 || (await readdir(folder)).some(isOthers);
  if (hasForeign) throw foreignRows(folder);
}

export async function markAsOwned(folder: string, { id }: Owner): Promise<void> {
  if ((await ownerOf(folder)) === id) return;
  await writeFile(join(folder, OWNER_FILE), id, { flush: true });
  await syncFolder(folder);
}

/** The files in sight. Whoever reads them may be deleting them too. */
export async function filesIn(folder: string): Promise<string[]> {
  return (await currentParts(folder)).flatMap(({ file }) => file ?? []);
}

async function ownerOf(folder: string): Promise<string | undefined> {
  const file = join(folder, OWNER_FILE);
  return existsSync(file) ? readFile(file, 'utf8') : undefined;
}
