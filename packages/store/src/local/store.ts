import type { BigIntStats } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { glob } from 'tinyglobby';
import type { StoreEntry, FileInfo, Store } from '../store.js';
import { localDestination } from './destination.js';
import { openLocalFile } from './open.js';
import { currentPathOf, statsOf, withoutLinkedParent } from './paths.js';

export const LOCAL: Store = {
  pathOf: ({ scheme, text }) => withoutLinkedParent(scheme ? fileURLToPath(text) : text),
  absolute: (path) => resolve(path),
  // It looks twice, in case another process replaced the folder during the first.
  stat: (path) => Promise.resolve().then(() => currentInfo(path) ?? currentInfo(path)),
  async list(folder) {
    const entries = await readdir(folder, { withFileTypes: true });
    return entries.map((entry) => entryIn(folder, entry.name, entry.isDirectory()));
  },
  async glob(cwd, pattern) {
    const names = await glob(pattern, { cwd, onlyFiles: false, expandDirectories: false });
    return names.map((name) => entryIn(cwd, name.replace(/\/$/, ''), name.endsWith('/')));
  },
  open: openLocalFile,
  destination: localDestination,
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
  const { ino, size, mtimeMs, ctimeNs } = stats;
  const kind = stats.isDirectory() ? 'folder' : stats.isFile() ? 'file' : 'other';
  const version = (kind === 'folder' ? [ino] : [ino, size, ctimeNs]).join();
  return { path, kind, size: Number(size), modified: Number(mtimeMs), version };
}
