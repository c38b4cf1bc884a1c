import { platform } from '#platform';
import { glob, inFileOrder, isNotFound } from '#store';
import type { FileInfo, Store, StoreEntry } from '#store';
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
  known?: readonly StoreEntry[],
): Promise<StoredPart[]> {
  const { path } = info;
  if (info.kind !== 'folder') {
    const partition = partitionOf(names.slice(0, -1));
    return [{ file: path, content: { store, info, isListed: true }, partition }];
  }
  const entries = known ?? (await store.list(path, { isDeep: true }));
  checkPlainFolder(
    path,
    entries.map(({ name }) => name),
  );
  const log = entries.find(({ name }) => name === SINK_LOG);
  const committed = log && (await committedNames(store, (await log.stat()).path));
  // A stream deletes the files of a batch that it gives up, even after it has stopped.
  const parts = await partsOfEntries(store, entries, names, committed ? 'skip' : ifDeleted);
  return parts.filter(({ file }) => committed?.has(platform.basename(file)) ?? true);
}

export interface Listing {
  readonly parts: readonly StoredPart[];
  /** The paths that a glob matches. */
  readonly matches?: readonly string[];
}

/** The parts below `folder`, or those that `pattern` matches there. */
export async function listParts(
  store: Store,
  folder: FileInfo,
  pattern: string | undefined,
  ifDeleted: IfDeleted = 'fail',
): Promise<Listing> {
  if (!pattern) return { parts: await partsBelow(store, folder, [], ifDeleted) };
  const matches = await glob(store, folder, pattern);
  const parts = await partsOfEntries(store, matches, [], ifDeleted);
  // `**` matches a folder and its files both.
  const distinct = new Map(parts.map((part) => [part.file, part]));
  const base = folder.path.replace(/\/$/, '');
  return { parts: [...distinct.values()], matches: matches.map(({ name }) => `${base}/${name}`) };
}

async function partsOfEntries(
  store: Store,
  entries: readonly StoreEntry[],
  above: readonly string[],
  ifDeleted: IfDeleted,
): Promise<StoredPart[]> {
  const parts = inFileOrder(entries, ({ name }) => name).map(async (entry) => {
    if (hasHiddenName(entry.name)) return [];
    const names = [...above, ...entry.name.split('/')];
    try {
      return await partsBelow(store, await entry.stat(), names, ifDeleted, entry.entries);
    } catch (error) {
      if (ifDeleted === 'skip' && isNotFound(error)) return [];
      throw error;
    }
  });
  return (await Promise.all(parts)).flat();
}
