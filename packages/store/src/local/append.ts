// Parts join a folder by a rename each. Until the last, a mark tells readers to skip them all.
import { mkdir, readdir, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { NewParts } from '../store.js';
import { PENDING_MARK, pendingNames } from '../tables.js';
import type { Staging } from './staging.js';

export async function addParts(
  path: string,
  { name, folders }: NewParts,
  staging: Staging,
): Promise<void> {
  const mark = folders.length > 1 ? join(path, PENDING_MARK + name) : undefined;
  try {
    if (mark !== undefined) await writeFile(mark, '');
    for (const folder of folders) {
      staging.checkExclusive();
      await mkdir(join(path, folder), { recursive: true });
      await rename(join(staging.staged, folder, name), join(path, folder, name));
    }
    if (mark !== undefined) await staging.discard(mark);
  } catch (error) {
    // If this fails too, the mark stays and hides the parts.
    await undoAppend(path, name).catch(() => undefined);
    throw error;
  }
}

/** Undoes the appends that were killed halfway. The caller holds the lock, so none is under way. */
export async function undoPendingAppends(path: string): Promise<void> {
  for (const name of pendingNames(await readdir(path))) await undoAppend(path, name);
}

async function undoAppend(path: string, name: string): Promise<void> {
  await removeParts(path, name);
  await rm(join(path, PENDING_MARK + name), { force: true });
}

/** Also removes the partitions that are then empty. */
async function removeParts(folder: string, name: string): Promise<void> {
  await rm(join(folder, name), { force: true });
  for (const child of await readdir(folder)) {
    const partition = join(folder, child);
    if (!child.includes('=') || child.startsWith('.') || !(await stat(partition)).isDirectory())
      continue;
    await removeParts(partition, name);
    if ((await readdir(partition)).length === 0) await rmdir(partition).catch(() => undefined);
  }
}
