import { UnknownOutcome, writeConflict } from '#errors';
import type { RandomAccess } from '#formats';
import type { Fetch } from '#platform';

/** How to reach the stores that are not local. */
export interface StoreOptions {
  /** An `S3Client` of `@aws-sdk/client-s3`. By default, one is set up as the AWS CLI would be. */
  readonly s3?: { send(...args: never[]): unknown } | undefined;
  /** Sends each HTTP request, and may add headers or a proxy to it. */
  readonly fetch?: Fetch | undefined;
}

export interface Located {
  readonly store: Store;
  /** What the store, and messages, call the location. It holds no secret. */
  readonly path: string;
  /** Set if it can be nothing but one file, so that it may be opened without a `stat`. */
  readonly file?: FileInfo;
}

/**
 * Where files are kept. `stores.ts` lists them. What takes a path rejects with an error whose `code`
 * is `ENOENT` if nothing is there, except `stat`.
 */
export interface Store {
  /** Each request takes a while, so it pays to send several at once. */
  readonly isRemote: boolean;
  /** The same path, in a form whose parents can be found by cutting it short. */
  absolute(path: string): string;
  stat(path: string): Promise<FileInfo | undefined>;
  /** A folder's own entries, hidden ones too, in any order. */
  list(folder: string, hints?: ListHints): Promise<StoreEntry[]>;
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
  /** It changes when a file does, and when a folder is swapped for another. It is empty if that cannot be. */
  readonly version: string;
}

/** What a caller will look at. A store may ignore it. */
export interface ListHints {
  /** Only the names that start with this. */
  readonly prefix?: string;
  /** All of the folders below, too. */
  readonly isDeep?: boolean;
}

export interface StoreEntry {
  readonly name: string;
  /** In a listing, a link to a folder is none. `stat` follows it. */
  readonly isFolder: boolean;
  /** A store whose listing has the answer need not ask again. */
  stat(): Promise<FileInfo>;
  /** Of a folder, if a deep listing has brought them. */
  readonly entries?: readonly StoreEntry[];
}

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
   * again with the new parts before the commit, since other writes go on while `fill` runs.
   */
  writeFolder(
    check: (parts?: NewParts) => Promise<FolderChange>,
    fill: (folder: StagedFolder) => Promise<NewParts>,
  ): Promise<void>;
}

export interface FolderChange {
  readonly mode: WriteMode;
  /** The files that an append takes away, in the step in which it adds its own. */
  readonly replaced?: readonly OldPart[];
}

/** A file of a folder, as it was listed. */
export interface OldPart {
  /** Its path from that folder. */
  readonly name: string;
  readonly version: string;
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

/** All that an append adds. The parts of one write have one name, with a UUID, each in a folder of its own. */
export interface NewParts {
  readonly name: string;
  readonly folders: readonly string[];
}

export function isNotFound(error: unknown): boolean {
  return (error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT';
}

export function isDenied(error: unknown): boolean {
  return ['EACCES', 'EPERM'].includes((error as NodeJS.ErrnoException | undefined)?.code ?? '');
}

const NO_SUCH_PATH = ['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG'];

/** For a look at a folder that was not named, and so may not be there, or not be ours to look into. */
export async function unlessDenied<T>(looking: Promise<T>): Promise<T | undefined> {
  try {
    return await looking;
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (isDenied(error) || NO_SUCH_PATH.includes(code)) return undefined;
    throw error;
  }
}

export function notFound(path: string): Error {
  const error = new Error(`ENOENT: no such file or directory, stat '${path}'`);
  return Object.assign(error, { code: 'ENOENT', syscall: 'stat', path });
}

export function alreadyExists(path: string): Error {
  return writeConflict(path, 'it already exists', "Set ifExists to 'replace' or 'append'.");
}

export function overtaken(path: string): Error {
  return writeConflict(path, 'this write stalled, and another has taken over', 'Try again.');
}

export function changedMeanwhile(path: string): Error {
  return writeConflict(path, 'another writer has changed it', 'Try again.');
}

/** A write has committed, and cannot clear up. */
export function leftBehind(path: string, cause: unknown): Error {
  const remedy =
    'The new rows are in place, and rowsmith reads them. Other programs may also read the ones that they replace, until the next write to the folder.';
  return new UnknownOutcome(`the write to ${path}`, cause, remedy);
}

export async function namesIn(store: Store, folder: string): Promise<string[]> {
  return (await store.list(folder)).map(({ name }) => name);
}
