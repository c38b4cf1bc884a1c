import { isBytes } from '#encoder';
import { RowsmithError, describeValue, oneIssue } from '#errors';
import { locate, type FileInfo, type Store, type StoreOptions } from '#store';
import type { Partition } from '../partitions.js';
import { inOrder } from './ahead.js';
import { namedPart, snapshotAt } from './snapshot.js';

type ByteStream = AsyncIterable<Uint8Array | string> | ReadableStream<Uint8Array | string>;

type OneSource = string | URL | Uint8Array | ArrayBuffer | Blob | ByteStream;

/** A file, a folder or a glob; the bytes of one file, whole or as a stream; or a list of those. */
export type DataSource = OneSource | readonly OneSource[];

/** One file of a source. */
export interface Part {
  readonly file: string | undefined;
  readonly content: Uint8Array | Blob | ByteStream | StoredPart['content'];
  /** Of the folders below the path that was named. */
  readonly partition: Partition;
  /** Of the folders that the named path is, or is in. Unlike those, they give way to a file's own columns. */
  readonly outer?: OuterPartition | undefined;
}

export interface OuterPartition {
  readonly values: Partition;
  /** A file that is named has only its own columns, unless a type asks for more. */
  readonly isInSchema: boolean;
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
  options: StoreOptions,
  read: (parts: Part[]) => Promise<T>,
  mayRepeat = (): boolean => true,
): Promise<T> {
  const sources = [source].flat();
  if (sources.length === 0) throw new TypeError('the list of sources is empty');
  for (let attempt = 1; ; attempt++) {
    try {
      const lists = await inOrder(sources, (one) => partsOf(one, options));
      // In a list, an error has to say which it is about.
      const named = (parts: Part[], at: number): Part[] =>
        parts.map((part) => ({ ...part, file: part.file ?? `source[${at}]` }));
      return await read(sources.length > 1 ? lists.flatMap(named) : lists[0]);
    } catch (error) {
      const isFinal = attempt === MOST_ATTEMPTS || !mayRepeat() || sources.some(isStream);
      if (!(error instanceof VanishedError) || isFinal) throw error;
    }
  }
}

export function isStream(source: unknown): source is ByteStream {
  return Symbol.asyncIterator in Object(source) || source instanceof ReadableStream;
}

async function partsOf(source: OneSource, options: StoreOptions): Promise<Part[]> {
  if (typeof source === 'string' || source instanceof URL) return partsAt(source, options);
  const content = source instanceof ArrayBuffer ? new Uint8Array(source) : source;
  // A File has a name.
  const file = content instanceof Blob ? (content as Partial<File>).name : undefined;
  if (isStream(content) || isBytes(content) || content instanceof Blob)
    return [{ file, content, partition: new Map() }];
  throw new TypeError(
    `expected a path, a URL, a Uint8Array, a Blob or a stream, got ${describeValue(source)}`,
  );
}

/** Of each write to a folder, this has all of the files or none. */
export async function partsAt(place: string | URL, options: StoreOptions): Promise<StoredPart[]> {
  const { store, path, file } = locate(place, options);
  if (file) return [namedPart(store, file)];
  for (let attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
    const parts = await snapshotAt(store, path, attempt === MOST_ATTEMPTS);
    if (parts) return parts;
  }
  throw new VanishedError(path);
}
