import { existsSync, type Stats } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { glob, isDynamicPattern } from 'tinyglobby';
import { isBytes } from '#encoder';
import { describeValue, formatError } from '#errors';
import { isHidden, sortingName } from './names.js';
import { partitionOf, type Partition } from './partitions.js';
import { SINK_LOG, committedNames } from './sink-log.js';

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

export function pathOf(path: string | URL): string {
  return path instanceof URL ? fileURLToPath(path) : path;
}

/** Where a folder waits while it is replaced, and stays if the process is killed just then. */
export function retiredPathOf(folder: string): string {
  return join(dirname(folder), `.${basename(folder)}.replaced`);
}

export async function partsOf(source: DataSource): Promise<Part[]> {
  if (typeof source !== 'string' && !(source instanceof URL)) {
    const isStream = Symbol.asyncIterator in Object(source);
    if (isStream || isBytes(source))
      return [{ file: undefined, content: source, partition: new Map() }];
    throw new TypeError(`expected a path, a Uint8Array or a stream, got ${describeValue(source)}`);
  }

  const named = pathOf(source);
  const path =
    !existsSync(named) && existsSync(retiredPathOf(named)) ? retiredPathOf(named) : named;
  if (isGlob(path)) {
    const parts = await matchesOf(path);
    if (parts) return parts;
    throw formatError('there is nothing to read', 'malformed', `no file matches ${path}`);
  }
  return (await stat(path)).isDirectory()
    ? partsBelow(path, [])
    : [{ file: path, content: undefined, partition: new Map() }];
}

/** What a folder or a glob holds just now, while others may be deleting its files. */
export async function currentParts(source: string): Promise<Part[]> {
  const parts = isGlob(source) ? matchesOf(source, unlessGone) : unlessGone(source, []);
  return (await parts) ?? [];
}

type Visit = (path: string, folders: readonly string[]) => Promise<Part[]>;

const unlessGone: Visit = (path, folders) =>
  partsBelow(path, folders, unlessGone).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    throw error;
  });

async function partsBelow(
  path: string,
  folders: readonly string[],
  visit: Visit = partsBelow,
): Promise<Part[]> {
  const stats = await stat(path);
  if (!stats.isDirectory()) {
    const partition = partitionOf(folders.slice(0, -1));
    return [{ file: path, content: undefined, partition, stats }];
  }
  const committed = existsSync(join(path, SINK_LOG)) ? await committedNames(path) : undefined;
  // A stream deletes the files of a batch that it gives up, even after it has stopped.
  const visitChild = committed ? unlessGone : visit;
  const parts: Part[][] = [];
  for (const name of (await readdir(path)).filter((one) => !isHidden(one)).sort(inNaturalOrder)) {
    parts.push(await visitChild(join(path, name), [...folders, name]));
  }
  return parts.flat().filter(({ file = '' }) => committed?.has(basename(file)) ?? true);
}

/** A path is a glob only if nothing has that name. */
export function isGlob(path: string): boolean {
  return !existsSync(path) && isDynamicPattern(path);
}

/** The folder that a glob starts from, and the rest of it. */
export function splitGlob(pattern: string): [base: string, rest: string] {
  const segments = pattern.split('/');
  const fixed = segments.findIndex((segment) => segment !== '' && isDynamicPattern(segment));
  const base = fixed > 0 ? `${segments.slice(0, fixed).join('/')}/` : '.';
  return [base, segments.slice(Math.max(fixed, 0)).join('/')];
}

/** Nothing, if the glob matches nothing. */
async function matchesOf(pattern: string, visit: Visit = partsBelow): Promise<Part[] | undefined> {
  const [base, rest] = splitGlob(pattern);
  const matches = await glob(rest, {
    cwd: base,
    onlyFiles: false,
    expandDirectories: false,
  });

  // `**` matches a folder and its files both.
  const parts = new Map<string | undefined, Part>();
  for (const match of matches.sort(inNaturalOrder)) {
    const names = match.split('/').filter((name) => name !== '');
    if (names.some((name) => name !== '.' && isHidden(name))) continue;
    for (const part of await visit(join(base, match), names)) parts.set(part.file, part);
  }
  return matches.length === 0 ? undefined : [...parts.values()];
}

function inNaturalOrder(a: string, b: string): number {
  const [first, second] = [a, b].map(sortingName);
  return first < second ? -1 : first > second ? 1 : 0;
}
