import { readdir, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { glob } from 'tinyglobby';
import { inFileOrder, splitGlob } from '#store';
import { isHidden } from './names.js';
import { partitionOf } from './partitions.js';
import type { Part } from './parts.js';
import { currentPathOf, isNotFound } from './paths.js';
import { SINK_LOG, committedNames } from './sink-log.js';
import { checkPlainFolder } from './table-formats.js';

type Visit = (path: string, folders: readonly string[]) => Promise<Part[]>;

/** `partsBelow`, while others may be deleting the files. */
export const unlessGone: Visit = (path, folders) =>
  partsBelow(path, folders, unlessGone).catch((error: unknown) => {
    if (isNotFound(error)) return [];
    throw error;
  });

/** `folders` are the names that lead to `path`, from where the listing began. */
export async function partsBelow(
  path: string,
  folders: readonly string[],
  visit: Visit = partsBelow,
): Promise<Part[]> {
  const stats = await stat(path);
  if (!stats.isDirectory()) {
    const partition = partitionOf(folders.slice(0, -1));
    return [{ file: path, content: undefined, partition, stats }];
  }
  const names = await readdir(path);
  checkPlainFolder(path, names);
  const committed = names.includes(SINK_LOG) ? await committedNames(path) : undefined;
  // A stream deletes the files of a batch that it gives up, even after it has stopped.
  const visitChild = committed ? unlessGone : visit;
  const parts = await Promise.all(
    inFileOrder(
      names.filter((name) => !isHidden(name)),
      String,
    ).map((name) => visitChild(join(path, name), [...folders, name])),
  );
  return parts.flat().filter(({ file = '' }) => committed?.has(basename(file)) ?? true);
}

/** Nothing, if the glob matches nothing. */
export async function matchesOf(
  pattern: string,
  visit: Visit = partsBelow,
): Promise<Part[] | undefined> {
  const [named, rest] = splitGlob(pattern);
  const base = currentPathOf(named);
  const matches = await glob(rest, { cwd: base, onlyFiles: false, expandDirectories: false });

  // `**` matches a folder and its files both.
  const parts = new Map<string | undefined, Part>();
  for (const match of inFileOrder(matches, String)) {
    const names = match.split('/').filter((name) => name !== '');
    if (names.some((name) => name !== '.' && isHidden(name))) continue;
    for (const part of await visit(join(base, match), names)) parts.set(part.file, part);
  }
  return matches.length === 0 ? undefined : [...parts.values()];
}
