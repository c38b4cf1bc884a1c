import { basename, dirname } from 'node:path';
import { isBytes } from '#encoder';
import { RowsmithError, describeValue, formatError, oneIssue } from '#errors';
import { isNotFound, locate, namesIn, notFound, pendingNames, resolveGlob } from '#store';
import { tablesAbove } from '#store';
import type { FileInfo, Store } from '#store';
import { hasHiddenName } from '../names.js';
import type { Partition } from '../partitions.js';
import { checkOutsideTables } from '../table-formats.js';
import { listParts } from './listing.js';

/** A file, a folder or a glob; or the bytes of one file, whole or as a stream. */
export type DataSource = string | URL | Uint8Array | AsyncIterable<Uint8Array | string>;

/** One file of a source. */
export interface Part {
  readonly file: string | undefined;
  readonly content: Uint8Array | AsyncIterable<Uint8Array | string> | StoredPart['content'];
  readonly partition: Partition;
}

export interface StoredPart extends Part {
  readonly file: string;
  /** `isListed` says that it was found in a folder, and not named. */
  readonly content: { readonly store: Store; readonly info: FileInfo; readonly isListed: boolean };
}

/** How often a listing or a read starts again, because its folder was replaced under it. */
const MOST_ATTEMPTS = 20;

/** A file that was listed in a folder is no longer there. */
export class VanishedError extends RowsmithError {
  constructor(path: string, cause?: unknown) {
    const message = 'its folder was replaced, or files were deleted from it, while it was read';
    super(`${path} cannot be read`, oneIssue('conflict', message), {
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

async function partsOf(source: DataSource): Promise<Part[]> {
  if (typeof source === 'string' || source instanceof URL) return partsAt(source);
  if (Symbol.asyncIterator in Object(source) || isBytes(source))
    return [{ file: undefined, content: source, partition: new Map() }];
  throw new TypeError(`expected a path, a Uint8Array or a stream, got ${describeValue(source)}`);
}

/** Of each write to a folder, this has all of the files or none. */
export async function partsAt(place: string | URL): Promise<StoredPart[]> {
  const { store, path } = locate(place);
  for (let attempt = 1; ; attempt++) {
    const parts = await snapshotOf(store, path).catch((error: unknown) => {
      if (!isNotFound(error) || attempt === MOST_ATTEMPTS) throw error;
    });
    if (parts) return parts;
    if (attempt === MOST_ATTEMPTS) throw new VanishedError(path);
  }
}

export function namedPart(store: Store, info: FileInfo): StoredPart {
  return { file: info.path, content: { store, info, isListed: false }, partition: new Map() };
}

/** Nothing, if the folder was replaced while it was listed. */
async function snapshotOf(store: Store, path: string): Promise<StoredPart[] | undefined> {
  const [root, pattern] = await resolveGlob(store, path);
  const info = await store.stat(root);
  if (pattern === undefined) {
    if (!info) throw notFound(path);
    if (info.kind !== 'folder') return [namedPart(store, info)];
  }

  const list = async (): Promise<StoredPart[] | undefined> =>
    info && listParts(store, info, pattern);
  const listed = await list();
  const first = await withoutPending(store, listed ?? []);
  // An append to several partitions may have begun and ended during the listing. It is whole now.
  const isPartitioned = first.some(({ partition }) => partition.size > 0);
  const second = isPartitioned ? ((await list()) ?? []) : first;
  const files = new Set(second.map(({ file }) => file));
  const now = await store.stat(root);
  const isSame = now?.path === info?.path && now?.version === info?.version;
  if (!isSame || first.some(({ file }) => !files.has(file))) return undefined;
  if (!listed)
    throw formatError('there is nothing to read', 'malformed', `no file matches ${path}`);
  if (listed.length === 0 && pattern !== undefined && hasHiddenName(pattern)) {
    const message = `${path} matches only names that start with _ or a dot, which a glob leaves out; name the file itself`;
    throw formatError('there is nothing to read', 'malformed', message);
  }

  await checkOutsideTables(store, pattern ? foldersOf(first) : [info?.path ?? root]);
  const names = new Set(first.map(({ file }) => basename(file)));
  return second.filter(({ file }) => names.has(basename(file)));
}

/** What a folder or a glob holds just now, while others may be deleting its files. */
export async function currentParts(source: string): Promise<StoredPart[]> {
  const { store, path } = locate(source);
  const [root, pattern] = await resolveGlob(store, path);
  const info = await store.stat(root);
  // Under the path that a replacement has given them, old files would pass for new ones.
  if (info?.path !== root) return [];
  const parts = await listParts(store, info, pattern, 'skip').catch((error: unknown) => {
    if (!isNotFound(error)) throw error;
  });
  return withoutPending(store, parts ?? []);
}

function foldersOf(parts: readonly StoredPart[]): string[] {
  return [...new Set(parts.map(({ file }) => dirname(file)))];
}

async function withoutPending(store: Store, parts: readonly StoredPart[]): Promise<StoredPart[]> {
  const pending = new Set<string>();
  const tables = foldersOf(parts).flatMap((folder) => tablesAbove(store.absolute(folder)));
  for (const table of new Set(tables)) {
    // A folder above the one that was named may not be ours to list.
    for (const name of pendingNames(await namesIn(store, table).catch(() => []))) pending.add(name);
  }
  return parts.filter(({ file }) => !pending.has(basename(file)));
}
