import { basename, resolve } from 'node:path';
import { groupedBy } from '#dataset';
import { queryConflict } from '#errors';
import { SINK_LOG, isHidden, type Part } from '#files';
import { concatBytes } from '#formats';
import {
  PENDING_MARK,
  REPLACED_MARK,
  hasPattern,
  inFileOrder,
  parseLocation,
  segmentsOf,
} from '#store';
import type { Cluster } from './cluster.js';
import { hasErrorClass, readSource, select, type Relation } from './connect/index.js';
import { foldersOf, isVisible } from './executor/inputs.js';
import { unsupported } from './unsupported.js';

/** A part on the cluster, which this process cannot open. */
export interface FilePart extends Pick<Part, 'partition' | 'outer'> {
  readonly file: string;
  /** That of its listing. */
  readonly depth: number;
}

export interface Listing {
  readonly parts: readonly FilePart[];
  /** With the empty ones, which are no parts. */
  readonly fileCount: number;
  /** How many folders of each path lie above the partitions. */
  readonly depth: number;
}

const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/;
const PROBES_AT_ONCE = 8;

/** A path without a scheme means the same as it does to this process. */
export function clusterPath(path: string): string {
  const { scheme, prefix } = parseLocation(path);
  // The rest of it may be signed.
  if (scheme === 'http' || scheme === 'https')
    throw unsupported(
      `a URL that starts with ${prefix}`,
      'copy the file to where the cluster reads',
    );
  return scheme ? path : resolve(path);
}

/** Spark takes each name for a glob. */
export function exactPaths(parts: readonly { readonly file: string }[]): string[] {
  return parts.map(({ file }) => file.replace(/[*?[\]{}\\]/g, '\\$&'));
}

export function binaryFiles(paths: readonly string[]): Relation {
  return readSource({ format: 'binaryFile', paths, options: { recursiveFileLookup: 'true' } });
}

/** How many folders of a path or a glob lie above its partitions. */
export function depthOf(path: string): number {
  const names = segmentsOf(path);
  const firstGlob = names.findIndex(hasPattern);
  return firstGlob < 0 ? names.length : firstGlob;
}

/** The files that have any bytes. As for `readRows`, a path is a glob only if nothing has that name. */
export async function listFiles(cluster: Cluster, path: string): Promise<Listing> {
  const names = segmentsOf(path);
  const depth = depthOf(path);
  const exact = depth < names.length ? await listExactly(cluster, path) : undefined;
  const listing = exact ?? (await list(cluster, path, depth));
  if (listing.parts.length > 0 || !isHidden(names.at(-1) ?? ''))
    return { ...listing, parts: await withoutPending(cluster, listing.parts) };
  throw unsupported(`the path ${path}`, 'it ignores a name that starts with _ or a dot');
}

/** Leaves out the parts of a `writeRows` that is under way, or was killed. */
async function withoutPending(
  cluster: Cluster,
  parts: readonly FilePart[],
): Promise<readonly FilePart[]> {
  const tableOf = ({ file }: FilePart): string => file.replace(/(\/[^/]*=[^/]*)*\/[^/]*$/, '');
  const tables = new Set(parts.filter(({ file }) => /\/part-[^/]*$/.test(file)).map(tableOf));
  const pending = new Set<FilePart>();
  for (const table of tables) {
    if (!(await hasEntry(cluster, table, `{${PENDING_MARK},${REPLACED_MARK}}part-*`))) continue;
    // Spark cannot read the mark, which says what has been replaced.
    if (!(await hasEntry(cluster, table, `${PENDING_MARK}part-*`))) {
      const message = 'writeRows is replacing files in it, or was killed while it did';
      const remedy = 'Try again. After a kill, any writeRows to that folder clears it up.';
      throw queryConflict(`cannot read ${table}`, message, remedy);
    }
    const isPending = ({ file }: FilePart): Promise<boolean> =>
      hasEntry(cluster, table, PENDING_MARK + basename(file));
    for (const [group, answer] of await forEachWrite(
      parts.filter((part) => tableOf(part) === table),
      isPending,
    ))
      if (answer) group.forEach((part) => pending.add(part));
  }
  return parts.filter((part) => !pending.has(part));
}

/** Whether the path that was listed names a file, and no folder. */
export function isOneFile({ parts, depth }: Listing): boolean {
  return parts.some(({ file }) => segmentsOf(file).length === depth);
}

/** Nothing, if there is no such path. */
export function listExactly(cluster: Cluster, file: string): Promise<Listing | undefined> {
  return unlessMissing(list(cluster, exactPaths([{ file }])[0], segmentsOf(file).length));
}

/** Whether anything matches. Unlike a listing, this also sees what Spark hides. */
export async function exists(cluster: Cluster, glob: string): Promise<boolean> {
  return (await unlessMissing(cluster.session.schemaOf(binaryFiles([glob])))) !== undefined;
}

/** Whether a folder has an entry that matches a glob. */
export function hasEntry(cluster: Cluster, file: string, glob: string): Promise<boolean> {
  return exists(cluster, `${exactPaths([{ file }])[0]}/${glob}`);
}

/** Whether a stream has committed to this folder a batch whose number matches. */
export function hasLogged(cluster: Cluster, file: string, batch = '[0-9]*'): Promise<boolean> {
  return hasEntry(cluster, file, `${SINK_LOG}/{${batch},${batch}.compact}`);
}

export async function unlessMissing<T>(reading: Promise<T>): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (hasErrorClass(error, 'PATH_NOT_FOUND')) return undefined;
    throw error;
  }
}

async function list(cluster: Cluster, glob: string, depth: number): Promise<Listing> {
  const rows = await cluster.rows<string | bigint>(select(binaryFiles([glob]), ['path', 'length']));
  const shown = rows.filter(([file]) => isVisible(file as string, depth));
  const files = shown.flatMap(([file, length]) => (length === 0n ? [] : [file as string]));
  return {
    parts: inFileOrder(files, String).map((file) => ({ file, depth, ...foldersOf(file, depth) })),
    fileCount: shown.length,
    depth,
  };
}

/** Spark and `writeRows` put one UUID in the names of all the files of a write, and never use it again. */
export function writeOf({ file }: FilePart): string | undefined {
  return UUID.exec(/\/part-[^/]*$/.exec(file)?.[0] ?? '')?.[0];
}

/** Asks about one file of each write. */
export async function forEachWrite<T>(
  parts: readonly FilePart[],
  ask: (part: FilePart) => Promise<T>,
): Promise<[FilePart[], T][]> {
  const writes = groupedBy(parts, (part) => writeOf(part) ?? part.file);
  const answers: T[] = [];
  for (let at = 0; at < writes.length; at += PROBES_AT_ONCE) {
    answers.push(
      ...(await Promise.all(writes.slice(at, at + PROBES_AT_ONCE).map(([first]) => ask(first)))),
    );
  }
  return writes.map((group, at) => [group, answers[at]]);
}

/** Some lines of a file, as `pick` chooses them. Each is given a line feed, even the last. */
export async function linesOf(
  cluster: Cluster,
  part: FilePart,
  pick: (lines: Relation) => Relation,
): Promise<Uint8Array[]> {
  const lines = readSource({
    format: 'text',
    paths: exactPaths([part]),
    options: { lineSep: '\n' },
  });
  const rows = await cluster.rows<Uint8Array>(pick(select(lines, ['CAST(value AS BINARY)'])));
  return rows.map(([line]) => concatBytes([line, Uint8Array.of(0x0a)]));
}

/** It changes whenever one of the files does, and is `undefined` if one is missing. */
export async function versionOf(
  cluster: Cluster,
  parts: readonly FilePart[],
): Promise<string | undefined> {
  const replaceable = parts.filter((part) => writeOf(part) === undefined);
  if (replaceable.length === 0) return '';
  const columns = ['path', 'length', 'unix_millis(modificationTime)'];
  const rows = await unlessMissing(
    cluster.rows(select(binaryFiles(exactPaths(replaceable)), columns)),
  );
  return rows?.map(String).sort().join();
}
