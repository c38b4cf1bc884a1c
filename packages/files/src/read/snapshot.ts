// A listing takes many steps, and others write meanwhile. `#store`'s marks say which files count.
import { formatError } from '#errors';
import { platform } from '#platform';
import { isNotFound, isReplaced, marksIn, notFound, resolveGlob } from '#store';
import { segmentsOf, tablesAbove, unlessDenied } from '#store';
import type { FileInfo, OldPart, Store } from '#store';
import { hasHiddenName } from '../names.js';
import { trailingPartition } from '../partitions.js';
import { checkOutsideTables } from '../table-formats.js';
import { listParts, type Listing } from './listing.js';
import type { StoredPart } from './parts.js';

const { basename, dirname } = platform;

/** Nothing, if files were deleted while it listed them. On the last try, that is an error. */
export async function snapshotAt(
  store: Store,
  path: string,
  isLast: boolean,
  hasSeenSuccess = false,
): Promise<StoredPart[] | undefined> {
  const [root, pattern] = await resolveGlob(store, path);
  // Twice, since a folder that is being replaced can be missed.
  const info = (await store.stat(root)) ?? (await store.stat(root));
  if (!info) throw missingPath(path, pattern !== undefined);
  if (pattern === undefined && info.kind !== 'folder') return [namedPart(store, info)];

  const listing = await settledListing(store, info, root, pattern).catch((error: unknown) => {
    if (!isNotFound(error) || isLast) throw error;
  });
  if (!listing) return undefined;
  const { parts, matches, isHiding } = listing;
  if (matches?.length === 0) throw missingPath(path, true);
  if (parts.length === 0 && pattern !== undefined && hasHiddenName(pattern)) {
    throw nothingToRead(
      `${path} matches only names that start with _ or a dot, which a glob leaves out; name the file itself`,
    );
  }
  // On S3, the first write to a folder makes it before it commits.
  if (parts.length === 0 && isHiding && !hasSeenSuccess) {
    if (!(await store.stat(`${store.absolute(info.path)}/_SUCCESS`))) throw notFound(path);
    // That write may have committed since the listing.
    return snapshotAt(store, path, isLast, true);
  }
  await checkOutsideTables(store, matches ? new Set(matches.map(dirname)) : [info.path]);
  return withOuter(store, root, parts);
}

export function missingPath(path: string, isGlob: boolean): Error {
  return isGlob ? nothingToRead(`no file matches ${path}`) : notFound(path);
}

export function namedPart(store: Store, info: FileInfo): StoredPart {
  const values = trailingPartition(segmentsOf(store.absolute(info.path)).slice(0, -1));
  // A pipe cannot be opened a second time, to see which columns it has.
  const outer = info.kind === 'file' ? { values, isInSchema: false } : undefined;
  return {
    file: info.path,
    content: { store, info, isListed: false },
    partition: new Map(),
    outer,
  };
}

/** What a folder or a glob holds just now, while others may be deleting its files. */
export async function currentParts(store: Store, path: string): Promise<StoredPart[]> {
  const [root, pattern] = await resolveGlob(store, path);
  const info = await store.stat(root);
  // Under the path that a replacement has given them, old files would pass for new ones.
  if (info?.path !== root) return [];
  const listing = await listParts(store, info, pattern, 'skip').catch((error: unknown) => {
    if (!isNotFound(error)) throw error;
  });
  const parts = listing?.parts ?? [];
  return withOuter(store, root, parts.filter((await marksOf(store, info, parts)).counts));
}

async function settledListing(
  store: Store,
  info: FileInfo,
  root: string,
  pattern: string | undefined,
  known?: readonly string[],
): Promise<(Listing & { isHiding: boolean }) | undefined> {
  const before = await listParts(store, info, pattern);
  const { counts, committed, isHiding } = await marksOf(store, info, before.parts);
  // A listing from before a replacement has only files that no longer count.
  if (committed.some((name) => !known?.includes(name)))
    return known ? undefined : settledListing(store, info, root, pattern, committed);
  const first = before.parts.filter(counts);
  // A write may have begun and ended during the first listing. It is whole in the second.
  const after = await listParts(store, info, pattern);
  const files = new Set(after.parts.map(({ file }) => file));
  const now = await store.stat(root);
  if (now?.path !== info.path || now.version !== info.version) return undefined;
  if (first.some(({ file }) => !files.has(file))) return undefined;
  // Or it has replaced every file, and the first listing has met neither the old nor the new.
  if (before.parts.length === 0 && files.size > 0) return undefined;
  const names = new Set(first.map(({ file }) => basename(file)));
  const parts = after.parts.filter((part) => names.has(basename(part.file)) && counts(part));
  return { ...after, parts, isHiding };
}

interface TableMarks {
  readonly counts: (part: StoredPart) => boolean;
  /** The names of the parts that have taken the place of those which no longer count. */
  readonly committed: readonly string[];
  readonly isHiding: boolean;
}

async function marksOf(
  store: Store,
  root: FileInfo,
  parts: readonly StoredPart[],
): Promise<TableMarks> {
  const folders = new Set([root.path, ...parts.map(({ file }) => dirname(file))]);
  const tables = new Set(
    [...folders].flatMap((named) => {
      const folder = store.absolute(named);
      const above = tablesAbove(folder);
      return above.length > 0 && named !== root.path ? above : [folder, ...above];
    }),
  );
  const pending = new Set<string>();
  const replaced = new Map<string, OldPart>();
  const committed: string[] = [];
  const look = async (table: string): Promise<void> => {
    const marks = await unlessDenied(marksIn(store, table));
    for (const name of marks?.pending ?? []) pending.add(name);
    for (const [name, files] of marks?.replaced ?? []) {
      committed.push(name);
      for (const old of files) replaced.set(store.absolute(`${table}/${old.name}`), old);
    }
  };
  await Promise.all([...tables].map(look));
  const counts = ({ file, content }: StoredPart): boolean => {
    const old = replaced.size > 0 && replaced.get(store.absolute(file));
    return !pending.has(basename(file)) && !(old && isReplaced(old, content.info));
  };
  return { counts, committed, isHiding: pending.size > 0 };
}

function withOuter(store: Store, root: string, parts: readonly StoredPart[]): StoredPart[] {
  const outer = { values: trailingPartition(segmentsOf(store.absolute(root))), isInSchema: true };
  return parts.map((part) => ({ ...part, outer }));
}

function nothingToRead(message: string): Error {
  return formatError('there is nothing to read', 'malformed', message);
}
