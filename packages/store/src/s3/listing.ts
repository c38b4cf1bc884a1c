// S3 has only keys. A folder is what some of them start with, up to a slash.
import { notFound, type FileInfo, type ListHints, type StoreEntry } from '../store.js';
import type { Bucket } from './bucket.js';
import { LOCK } from './lock.js';

export function withSlash(folder: string): string {
  return folder.endsWith('/') ? folder : `${folder}/`;
}

export function folderInfo(path: string): FileInfo {
  return { path, kind: 'folder', size: 0, modified: 0, version: '' };
}

export function objectInfo(path: string, size = 0, modified?: Date, version = ''): FileInfo {
  return { path, kind: 'file', size, modified: modified?.getTime() ?? 0, version };
}

/** In the order of their keys. Unless it is deep, a folder stands for the objects in it. */
export async function* objectsIn(
  bucket: Bucket,
  folder: string,
  { prefix = '', isDeep = false }: ListHints,
  pageSize?: number,
): AsyncGenerator<FileInfo> {
  const start = bucket.keyOf(withSlash(folder));
  if (start === undefined) return;
  let token: string | undefined;
  do {
    const page = await bucket.send('ListObjectsV2', folder, {
      Prefix: start + prefix,
      Delimiter: isDeep ? undefined : '/',
      // XML cannot hold every character that a key can.
      EncodingType: 'url',
      MaxKeys: pageSize,
      ContinuationToken: token,
    });
    const pathOf = (key = ''): string =>
      `${bucket.url}/${page.EncodingType === 'url' ? decodeURIComponent(key.replaceAll('+', ' ')) : key}`;
    for (const { Key, Size, LastModified, ETag } of page.Contents ?? [])
      if (!Key?.endsWith(`/${LOCK}`) && Key !== LOCK)
        yield objectInfo(pathOf(Key), Size, LastModified, ETag);
    for (const { Prefix } of page.CommonPrefixes ?? []) yield folderInfo(pathOf(Prefix));
    token = page.NextContinuationToken;
  } while (token !== undefined);
}

export async function listFolder(
  bucket: Bucket,
  folder: string,
  hints: ListHints,
): Promise<StoreEntry[]> {
  const objects: FileInfo[] = [];
  for await (const info of objectsIn(bucket, folder, hints)) objects.push(info);
  if (objects.length === 0 && !hints.prefix && bucket.keyOf(folder) !== '') throw notFound(folder);
  return entriesOf(withSlash(folder), objects, hints.isDeep ?? false);
}

function entriesOf(folder: string, objects: readonly FileInfo[], isDeep: boolean): StoreEntry[] {
  const entries: StoreEntry[] = [];
  const children = new Map<string, FileInfo[]>();
  for (const info of objects) {
    const [name, ...rest] = info.path.slice(folder.length).split('/');
    if (rest.length > 0) {
      if (!children.get(name)?.push(info)) children.set(name, [info]);
    } else if (name !== '' && !name.endsWith('_$folder$')) {
      // Those two are how the console and EMR mark a folder.
      entries.push({ name, isFolder: false, stat: () => Promise.resolve(info) });
    }
  }
  for (const [name, below] of children) {
    // Two slashes in a key make a folder without a name.
    const info = folderInfo(folder + (name || '/'));
    const known = isDeep && { entries: entriesOf(`${folder}${name}/`, below, true) };
    entries.push({ name, isFolder: true, stat: () => Promise.resolve(info), ...known });
  }
  return entries;
}
