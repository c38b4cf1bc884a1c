import { basename } from 'node:path';
import { inFileOrder, isNotFound, type StoreEntry, type FileInfo, type Store } from '#store';
import { hasHiddenName } from '../names.js';
import { partitionOf } from '../partitions.js';
import { checkPlainFolder } from '../table-formats.js';
import type { StoredPart } from './parts.js';
import { SINK_LOG, committedNames } from './sink-log.js';

/** What a listing does about a file that is deleted while it runs. */
type IfDeleted = 'fail' | 'skip';

/** `names` are those that lead to `info`, from where the listing began. */
export async function partsBelow(
  store: Store,
  info: FileInfo,
  names: readonly string[],
  ifDeleted: IfDeleted = 'fail',
): Promise<StoredPart[]> {
  const { path } = info;
  if (info.kind !== 'folder') {
    const partition = partitionOf(names.slice(0, -1));
    return [{ file: path, content: { store, info, isListed: true }, partition }];
  }
  const entries = await store.list(path);
  checkPlainFolder(
    path,
    entries.map(({ name }) => name),
  );
  const log = entries.find(({ name }) => name === SINK_LOG);
  const committed = log && (await committedNames(store, (await log.stat()).path));
  // A stream deletes the files of a batch that it gives up, even after it has stopped.
  const parts = await partsOfEntries(store, entries, names, committed ? 'skip' : ifDeleted);
  return parts.filter(({ file }) => committed?.has(basename(file)) ?? true);
}

/** The parts below `folder`, or those that `pattern` matches there. Nothing, if it matches none. */
export async function listParts(
  store: Store,
  folder: FileInfo,
  pattern: string | undefined,
  ifDeleted: IfDeleted = 'fail',
): Promise<StoredPart[] | undefined> {
  if (!pattern) return partsBelow(store, folder, [], ifDeleted);
  const matches = await store.glob(folder.path, pattern);
  const parts = await partsOfEntries(store, matches, [], ifDeleted);
  // `**` matches a folder and its files both.
  const distinct = new Map(parts.map((part) => [part.file, part]));
  return matches.length === 0 ? undefined : [...distinct.values()];
}

async function partsOfEntries(
  store: Store,
  entries: readonly StoreEntry[],
  above: readonly string[],
  ifDeleted: IfDeleted,
): Promise<StoredPart[]> {
  const parts = inFileOrder(entries, ({ name }) => name).map(async (entry) => {
    if (hasHiddenName(entry.name)) return [];
    const names = entry.name.split('/');
    try {
      return await partsBelow(store, await entry.stat(), [...above, ...names], ifDeleted);
    } catch (error) {
      if (ifDeleted === 'skip' && isNotFound(error)) return [];
      throw error;
    }
  });
  return (await Promise.all(parts)).flat();
}
