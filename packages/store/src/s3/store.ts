import type { Readable } from 'node:stream';
import type { Location } from '../location.js';
import { openRemote, parseContentRange, rangeHeader } from '../remote/download.js';
import type { ByteRange, Reply } from '../remote/download.js';
import { retriable } from '../remote/retry.js';
import { isDenied, unlessDenied } from '../store.js';
import type { FileInfo, Located, Store, StoreOptions } from '../store.js';
import { Bucket, type Failure } from './bucket.js';
import { s3Destination } from './destination.js';
import { folderInfo, listFolder, objectInfo, objectsIn } from './listing.js';

const MAX_KEY_BYTES = 1024;

export function locateS3({ prefix, authority, path }: Location, { s3 }: StoreOptions): Located {
  if (!/^[\w.-]+$/.test(authority)) {
    throw new TypeError(
      `a bucket's name must follow ${prefix.replace(/\/*$/, '//')}; keys and endpoints go in the option s3, or in the AWS_ variables`,
    );
  }
  const bucket = new Bucket(prefix, authority, s3);
  const store: Store = {
    isRemote: true,
    absolute: (named) => named.replace(/\/$/, ''),
    stat: (named) => stat(bucket, named),
    list: (folder, hints = {}) => listFolder(bucket, folder, hints),
    open: (file) => openRemote(file, (range, signal) => get(bucket, file, range, signal)),
    destination: (named) => s3Destination(store, bucket, store.absolute(named)),
  };
  return { store, path: bucket.url + path.replace(/\/+$/, '/') };
}

async function stat(bucket: Bucket, path: string): Promise<FileInfo | undefined> {
  const key = bucket.keyOf(path);
  if (key === undefined || Buffer.byteLength(key) > MAX_KEY_BYTES) return undefined;
  const isFolder = async (): Promise<boolean> =>
    !(await objectsIn(bucket, path, { isDeep: true }, 2).next()).done || key === '';
  if (key === '' || key.endsWith('/')) return (await isFolder()) ? folderInfo(path) : undefined;

  let file: FileInfo | undefined;
  try {
    const head = await bucket.head(path);
    file = head && objectInfo(path, head.ContentLength, head.LastModified, head.ETag);
  } catch (error) {
    // The rights to `a/*` give none to `a`. And unlike a HEAD, a listing says why it is refused.
    if (isDenied(error) && (await isFolder())) return folderInfo(path);
    throw error;
  }
  if (file?.size) return file;
  // An empty object may only mark a folder. Who may read or write one need not be allowed to list.
  return (await unlessDenied(isFolder())) ? folderInfo(path) : file;
}

async function get(
  bucket: Bucket,
  path: string,
  range: ByteRange | undefined,
  signal: AbortSignal,
): Promise<Reply> {
  try {
    const reply = await bucket.send(
      'GetObject',
      path,
      { Range: range && rangeHeader(range) },
      signal,
    );
    const part = parseContentRange(reply.ContentRange);
    // The body may be aborted before anything listens to it.
    const body = (reply.Body as Readable).on('error', () => undefined);
    return {
      ...(part ?? { start: 0, size: reply.ContentLength }),
      version: reply.ETag,
      isPartial: part !== undefined,
      body: retriable(path, body),
    };
  } catch (error) {
    // An empty object has no range.
    if (range && (error as Failure).status === 416) return get(bucket, path, undefined, signal);
    throw error;
  }
}
