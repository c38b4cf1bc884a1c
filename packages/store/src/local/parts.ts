// Parts join a folder by a rename each, under the marks that `marks.ts` describes.
import { mkdir, readdir, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { PENDING_MARK, REPLACED_MARK, isReplaced, marksIn, replacedMark } from '../marks.js';
import { leftBehind, type NewParts, type OldPart, type Store } from '../store.js';
import { stageFile } from './staged.js';
import type { Staging } from './staging.js';

export async function addParts(
  store: Store,
  path: string,
  { name, folders }: NewParts,
  replaced: readonly OldPart[],
  staging: Staging,
): Promise<void> {
  const mark = folders.length + replaced.length > 1 ? join(path, PENDING_MARK + name) : undefined;
  try {
    if (mark !== undefined) await writeFile(mark, '');
    if (replaced.length > 0) {
      const staged = join(staging.staged, REPLACED_MARK);
      await stageFile(staged, [replacedMark(replaced)]);
      await rename(staged, join(path, REPLACED_MARK + name));
    }
    for (const folder of folders) {
      staging.checkExclusive();
      await mkdir(join(path, folder), { recursive: true });
      await rename(join(staging.staged, folder, name), join(path, folder, name));
    }
    if (mark !== undefined) await staging.discard(mark);
  } catch (error) {
    // If this fails too, the mark stays and hides the parts.
    await undo(path, name).catch(() => undefined);
    throw error;
  }
  if (replaced.length === 0) return;
  await finish(store, path, name, replaced).catch((error: unknown) => {
    throw leftBehind(path, error);
  });
}

/** Settles the writes that were killed halfway. The caller holds the lock, so none is under way. */
export async function recoverParts(store: Store, path: string): Promise<void> {
  const { pending, replaced } = await marksIn(store, path);
  for (const name of pending) await undo(path, name);
  for (const [name, parts] of replaced) await finish(store, path, name, parts);
}

async function finish(
  store: Store,
  path: string,
  name: string,
  replaced: readonly OldPart[],
): Promise<void> {
  for (const old of replaced) {
    const file = join(path, old.name);
    const now = await store.stat(file);
    if (now && isReplaced(old, now)) await rm(file, { force: true });
    // The new part's folder may spell the same value in another way.
    await rmdir(dirname(file)).catch(() => undefined);
  }
  await rm(join(path, REPLACED_MARK + name), { force: true });
}

async function undo(path: string, name: string): Promise<void> {
  await rm(join(path, REPLACED_MARK + name), { force: true });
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
