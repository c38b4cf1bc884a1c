import type { BigIntStats } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Location } from '../location.js';
import type { StoreEntry, FileInfo, Located, Store } from '../store.js';
import { localDestination } from './destination.js';
import { openLocalFile } from './open.js';
import { currentPathOf, statsOf, withoutLinkedParent } from './paths.js';

export function locateLocal({ scheme, text }: Location): Located {
  return { store: LOCAL, path: withoutLinkedParent(scheme ? fileURLToPath(text) : text) };
}

export const LOCAL: Store = {
  isRemote: false,
  absolute: (path) => resolve(path),
  // It looks twice, in case another process replaced the folder during the first.
  stat: (path) => Promise.resolve().then(() => currentInfo(path) ?? currentInfo(path)),
  async list(folder) {
    const entries = await readdir(folder, { withFileTypes: true });
    return entries.map((entry) => entryIn(folder, entry.name, entry.isDirectory()));
  },
  open: openLocalFile,
  destination: (path) => localDestination(LOCAL, path),
};

function currentInfo(named: string): FileInfo | undefined {
  const path = currentPathOf(named);
  const stats = statsOf(path);
  return stats && infoOf(path, stats);
}

function entryIn(folder: string, name: string, isFolder: boolean): StoreEntry {
  const path = join(folder, name);
  return { name, isFolder, stat: async () => infoOf(path, await stat(path, { bigint: true })) };
}

function infoOf(path: string, stats: BigIntStats): FileInfo {
  const { dev, ino, size, mtimeMs, ctimeNs } = stats;
  const kind = stats.isDirectory() ? 'folder' : stats.isFile() ? 'file' : 'other';
  const version = (kind === 'folder' ? [dev, ino] : [ino, size, ctimeNs]).join();
  return { path, kind, size: Number(size), modified: Number(mtimeMs), version };
}
