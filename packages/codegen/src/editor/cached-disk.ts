import { readdirSync, statSync, type Stats } from 'node:fs';
import { posix } from 'node:path';
import { ts } from 'ts-morph';
import { cached } from '../cached.js';
import type { Disk } from '../project/disk.js';
import { TAG_CONFIG } from '../project/tag-config.js';

/** How much of a project a change reaches. Each includes those before it. */
export const CHANGE = {
  none: 0,
  /** What is written in a source file. */
  text: 1,
  /** Which files there are, and so what an import resolves to. */
  layout: 2,
  /** A tsconfig or a package.json, which can change how the same text is parsed. */
  settings: 3,
} as const;

/** A write that follows another this closely may leave the same timestamp. FAT's are the coarsest. */
const TIMESTAMP_MILLIS = 2000;

interface Entries {
  readonly files: readonly string[];
  readonly directories: readonly string[];
}

/** What has been asked of one path. `null` is an answer; `undefined` means not asked. */
interface Known {
  stats: Stats | undefined;
  /** It had only just changed when it was read, so equal timestamps prove nothing. */
  isRecent: boolean;
  text?: string | null;
  entries?: Entries;
  realpath?: string;
}

/** The matcher behind `include` and `exclude`. The compiler exports it, but declares no type for it. */
const { matchFiles } = ts as unknown as {
  matchFiles: (
    path: string,
    extensions: readonly string[] | undefined,
    excludes: readonly string[] | undefined,
    includes: readonly string[] | undefined,
    isCaseSensitive: boolean,
    currentDirectory: string,
    depth: number | undefined,
    entriesOf: (folder: string) => Entries,
    realpath: (path: string) => string,
  ) => string[];
};

/**
 * The disk with one file's unsaved text laid over it. It remembers every answer that it gave, so
 * `refresh` needs only one `stat` for each path to tell whether any is now wrong.
 */
export class CachedDisk implements Disk {
  readonly useCaseSensitiveFileNames = ts.sys.useCaseSensitiveFileNames;
  readonly #known = new Map<string, Known>();
  readonly #matches = new Map<string, string[]>();
  #unsaved: { file: string; text: string; isNew: boolean } | undefined;

  /** Catches up with the disk and with the editor. Says how far the changes reach. */
  refresh(file: string, text: string): number {
    let change: number = CHANGE.none;
    for (const [path, known] of this.#known) change = Math.max(change, update(path, known));

    const before = this.#unsaved;
    this.#unsaved = undefined;
    const saved = this.readFile(file);
    const now = saved === text ? undefined : { file, text, isNew: saved === undefined };
    this.#unsaved = now;
    if (before?.file !== now?.file || before?.text !== now?.text)
      change = Math.max(change, CHANGE.text);
    if ((before?.isNew ? before.file : '') !== (now?.isNew ? now.file : ''))
      change = Math.max(change, CHANGE.layout);

    if (change >= CHANGE.layout) this.#matches.clear();
    return change;
  }

  readFile(path: string): string | undefined {
    if (path === this.#unsaved?.file) return this.#unsaved.text;
    const known = this.#look(path);
    if (known.text === undefined) known.text = textAt(path);
    return known.text ?? undefined;
  }

  fileExists(path: string): boolean {
    return path === this.#unsaved?.file || this.#look(path).stats?.isFile() === true;
  }

  directoryExists(path: string): boolean {
    return this.#look(path).stats?.isDirectory() === true || this.#newBelow(path) !== undefined;
  }

  getDirectories(path: string): string[] {
    return [...this.#entries(path).directories];
  }

  realpath(path: string): string {
    return (this.#look(path).realpath ??= realpathAt(path));
  }

  readDirectory(...query: Parameters<Disk['readDirectory']>): string[] {
    const [path, extensions, excludes, includes, depth] = query;
    return cached(this.#matches, JSON.stringify(query), () =>
      matchFiles(
        path,
        extensions,
        excludes,
        includes,
        this.useCaseSensitiveFileNames,
        path,
        depth,
        (folder) => this.#entries(folder),
        (folder) => this.realpath(folder),
      ),
    );
  }

  #entries(folder: string): Entries {
    const { files, directories } = (this.#look(folder).entries ??= entriesAt(folder));
    const below = this.#newBelow(folder)?.split('/');
    if (!below) return { files, directories };
    return below.length === 1
      ? { files: [...files, below[0]], directories }
      : { files, directories: [...new Set([...directories, below[0]])] };
  }

  /** The path from a folder down to a file that was never saved. */
  #newBelow(folder: string): string | undefined {
    if (!this.#unsaved?.isNew) return undefined;
    const prefix = posix.join(folder, '/');
    return this.#unsaved.file.startsWith(prefix)
      ? this.#unsaved.file.slice(prefix.length)
      : undefined;
  }

  #look(path: string): Known {
    return cached(this.#known, path, () => {
      const stats = statsAt(path);
      return { stats, isRecent: isRecent(stats) };
    });
  }
}

/** Brings what is known of a path up to date, and gives the `CHANGE` that it makes. */
function update(path: string, known: Known): number {
  const stats = statsAt(path);
  if (!known.isRecent && isSame(stats, known.stats)) return CHANGE.none;

  const before = { ...known };
  known.stats = stats;
  known.isRecent = isRecent(stats);
  if (before.text !== undefined) known.text = textAt(path);
  if (before.entries) known.entries = entriesAt(path);
  if (before.realpath !== undefined) known.realpath = realpathAt(path);

  const hasMoved =
    before.stats?.isFile() !== stats?.isFile() ||
    before.realpath !== known.realpath ||
    JSON.stringify(before.entries) !== JSON.stringify(known.entries);
  if (!hasMoved && before.text === known.text) return CHANGE.none;
  if (path.endsWith('.json'))
    return path.endsWith(`/${TAG_CONFIG}`) ? CHANGE.layout : CHANGE.settings;
  return hasMoved ? CHANGE.layout : CHANGE.text;
}

/** Tools that restore a file's `mtime`, as npm and `cp -p` do, cannot restore its `ctime`. */
function isSame(a: Stats | undefined, b: Stats | undefined): boolean {
  return (
    a?.ctimeMs === b?.ctimeMs &&
    a?.mtimeMs === b?.mtimeMs &&
    a?.size === b?.size &&
    a?.ino === b?.ino
  );
}

function isRecent(stats: Stats | undefined): boolean {
  return stats !== undefined && Date.now() - stats.ctimeMs < TIMESTAMP_MILLIS;
}

function statsAt(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    // A part of the path is a file, or is not ours to read.
    return undefined;
  }
}

function textAt(path: string): string | null {
  return ts.sys.readFile(path) ?? null;
}

function realpathAt(path: string): string {
  return ts.sys.realpath?.(path) ?? path;
}

/** Only files that could be sources, so that an editor's swap file changes nothing. */
function entriesAt(folder: string): Entries {
  const entries = { files: [] as string[], directories: [] as string[] };
  try {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const kind = entry.isSymbolicLink() ? statsAt(`${folder}/${entry.name}`) : entry;
      if (kind?.isDirectory()) entries.directories.push(entry.name);
      else if (kind?.isFile() && /\.([cm]?[jt]sx?|json)$/.test(entry.name))
        entries.files.push(entry.name);
    }
  } catch {
    // It went away, or is not ours to read.
  }
  return { files: entries.files.sort(), directories: entries.directories.sort() };
}
