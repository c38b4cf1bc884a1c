import { writeConflict } from '#errors';
import type { RandomAccess } from '#formats';
import type { Location } from './location.js';

/**
 * Where files are kept. `stores.ts` lists them. What takes a path rejects with an error whose `code`
 * is `ENOENT` if nothing is there, except `stat`.
 */
export interface Store {
  /** What the other members, and messages, call a location. */
  pathOf(location: Location): string;
  /** The same path, in a form whose parents can be found by cutting it short. */
  absolute(path: string): string;
  stat(path: string): Promise<FileInfo | undefined>;
  /** A folder's own entries, hidden ones too, in any order. */
  list(folder: string): Promise<StoreEntry[]>;
  /** The files and folders that match, each named by its path from `folder`, in any order. */
  glob(folder: string, pattern: string): Promise<StoreEntry[]>;
  /** All that is read from the result is of one file, even if the path is then given to another. */
  open(path: string): Promise<OpenFile>;
  /** A store that is read-only has none. The call itself changes nothing. */
  destination?(path: string): StoreDestination;
}

export interface FileInfo {
  /** Where to read it. While a folder is replaced, its old files may be under another path. */
  readonly path: string;
  readonly kind: 'file' | 'folder' | 'other';
  readonly size: number;
  /** In whole milliseconds since 1970. */
  readonly modified: number;
  /** It changes when a file does, and when a folder is replaced, but not when one is added to. */
  readonly version: string;
}

export interface StoreEntry {
  readonly name: string;
  /** In a listing, a link to a folder is none. `stat` follows it. */
  readonly isFolder: boolean;
  /** A store whose listing has the answer need not ask again. */
  stat(): Promise<FileInfo>;
}

/** Small enough that a batch's bytes and columns stay in the processor's cache. */
export const CHUNK_SIZE = 2 ** 18;

export interface OpenFile {
  /** From the start, in pieces of up to `CHUNK_SIZE` that are never empty or reused. */
  readonly chunks: AsyncGenerator<Uint8Array, void>;
  /** Absent for a stream or a pipe, which may be slow, and may never end. */
  readonly ranges: RandomAccess | undefined;
  /** Never waits for bytes that have not arrived. */
  close(): Promise<void>;
}

/** Only `create` expects that nothing is at the path. */
export type WriteMode = 'create' | 'replace' | 'append';

/** A path to write to. Nothing of a write is visible before it commits, or after it has rejected. */
export interface StoreDestination {
  /** The same for every path that leads there. */
  readonly path: string;
  /**
   * `create` fails if another writer gets there first. To `append`, `content` reads the old file and
   * gives all of the new one, so no write that commits after `content` is first asked may be lost.
   */
  writeFile(mode: WriteMode, content: AsyncIterable<Uint8Array>): Promise<void>;
  /**
   * `check` looks at what is there, and says what to do or throws. It is called before `fill`, and
   * again before the commit, since other writes go on while `fill` runs.
   */
  writeFolder(
    check: () => Promise<WriteMode>,
    fill: (folder: StagedFolder) => Promise<NewParts>,
  ): Promise<void>;
}

/** The files of a write that has not been committed. They are written one at a time. */
export interface StagedFolder {
  /** `name` may have folders in it. */
  put(name: string, content: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<void>;
  /** For what does not fit in memory. It is never committed. */
  readonly spill: SpillFile;
}

export interface SpillFile {
  append(pieces: Iterable<Uint8Array>): Promise<void>;
  /** Reads what has been appended. Closing removes it. */
  open(): Promise<{ read: RandomAccess['read']; close(): Promise<void> }>;
}

/** All that an append adds. The parts of one write have one name, each in a folder of its own. */
export interface NewParts {
  readonly name: string;
  readonly folders: readonly string[];
}

export function isNotFound(error: unknown): boolean {
  return (error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT';
}

export function notFound(path: string): Error {
  const error = new Error(`ENOENT: no such file or directory, stat '${path}'`);
  return Object.assign(error, { code: 'ENOENT', syscall: 'stat', path });
}

export function alreadyExists(path: string): Error {
  return writeConflict(path, 'it already exists', "Set ifExists to 'replace' or 'append'.");
}

export async function namesIn(store: Store, folder: string): Promise<string[]> {
  return (await store.list(folder)).map(({ name }) => name);
}
