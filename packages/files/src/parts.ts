import { statSync, type Stats } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { isBytes } from '#encoder';
import { RowsmithError, describeValue, formatError } from '#errors';
import { splitGlob } from '#store';
import { matchesOf, partsBelow, unlessGone } from './listing.js';
import { pendingNames } from './names.js';
import type { Partition } from './partitions.js';
import { currentPathOf, isGlob, isNotFound, pathOf, tablesAbove } from './paths.js';
import { checkOutsideTables } from './table-formats.js';

/** A file, a folder or a glob; or the bytes of one file, whole or as a stream. */
export type DataSource = string | URL | Uint8Array | AsyncIterable<Uint8Array | string>;

/** One file of a source. */
export interface Part {
  readonly file: string | undefined;
  /** Where its bytes are, if `file` is a pipe that has been saved. */
  readonly copy?: string;
  readonly content: Uint8Array | AsyncIterable<Uint8Array | string> | undefined;
  readonly partition: Partition;
  /** For a file that was found in a folder. */
  readonly stats?: Stats;
}

/** How often a listing or a read starts again, because its folder was replaced under it. */
const MOST_ATTEMPTS = 20;

/** A file that was listed in a folder is no longer there. */
export class VanishedError extends RowsmithError {
  constructor(path: string, cause?: unknown) {
    const message = 'its folder was replaced, or files were deleted from it, while it was read';
    super(`${path} cannot be read`, [{ code: 'conflict', path: [], message }], {
      remedies: ['Read it again.'],
      cause,
    });
  }
}

/** Runs `read` again if a part vanishes, so it must not have handed anything on by then. */
export async function withParts<T>(
  source: DataSource,
  read: (parts: Part[]) => Promise<T>,
  mayRepeat = (): boolean => true,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await read(await partsOf(source));
    } catch (error) {
      if (!(error instanceof VanishedError) || attempt === MOST_ATTEMPTS || !mayRepeat())
        throw error;
    }
  }
}

/** Of each write to a folder, this has all of the files or none. */
export async function partsOf(source: DataSource): Promise<Part[]> {
  if (typeof source !== 'string' && !(source instanceof URL)) {
    const isStream = Symbol.asyncIterator in Object(source);
    if (isStream || isBytes(source))
      return [{ file: undefined, content: source, partition: new Map() }];
    throw new TypeError(`expected a path, a Uint8Array or a stream, got ${describeValue(source)}`);
  }

  const named = pathOf(source);
  for (let attempt = 1; ; attempt++) {
    const parts = await snapshotOf(named).catch((error: unknown) => {
      if (!isNotFound(error) || attempt === MOST_ATTEMPTS) throw error;
    });
    if (parts) return parts;
    if (attempt === MOST_ATTEMPTS) throw new VanishedError(named);
  }
}

/** Nothing, if the folder was replaced while it was listed. */
async function snapshotOf(named: string): Promise<Part[] | undefined> {
  const path = currentPathOf(named);
  const isPattern = isGlob(path);
  if (!isPattern && !(await stat(path)).isDirectory())
    return [{ file: path, content: undefined, partition: new Map() }];

  const folder = isPattern ? splitGlob(path)[0] : path;
  const identity = (): number | undefined => statSync(folder, { throwIfNoEntry: false })?.ino;
  const list = (): Promise<Part[] | undefined> =>
    isPattern ? matchesOf(path) : partsBelow(path, []);
  const before = identity();
  const listed = await list();
  const first = await withoutPending(listed ?? []);
  // An append to several partitions may have begun and ended during the listing. It is whole now.
  const isPartitioned = first.some(({ partition }) => partition.size > 0);
  const second = isPartitioned ? ((await list()) ?? []) : first;
  const files = new Set(second.map(({ file }) => file));
  if (identity() !== before || first.some(({ file }) => !files.has(file))) return undefined;
  if (!listed)
    throw formatError('there is nothing to read', 'malformed', `no file matches ${path}`);

  (isPattern ? foldersOf(first) : [folder]).forEach(checkOutsideTables);
  const names = new Set(first.map(({ file = '' }) => basename(file)));
  return second.filter(({ file = '' }) => names.has(basename(file)));
}

/** What a folder or a glob holds just now, while others may be deleting its files. */
export async function currentParts(source: string): Promise<Part[]> {
  const parts = isGlob(source) ? matchesOf(source, unlessGone) : unlessGone(source, []);
  return withoutPending((await parts) ?? []);
}

function foldersOf(parts: readonly Part[]): string[] {
  return [...new Set(parts.map(({ file = '' }) => dirname(file)))];
}

async function withoutPending(parts: readonly Part[]): Promise<Part[]> {
  const pending = new Set<string>();
  for (const table of new Set(foldersOf(parts).flatMap(tablesAbove))) {
    // A folder above the one that was named may not be ours to list.
    for (const name of pendingNames(await readdir(table).catch(() => []))) pending.add(name);
  }
  return parts.filter(({ file = '' }) => !pending.has(basename(file)));
}
