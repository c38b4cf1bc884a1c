// The files of a stream's source that are still to be read.
import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import { queryConflict } from '#errors';
import { checkOutsideTables, currentParts, type Part } from '#files';
import { isNotFound, resolveGlob, sortKeyOf, type Located } from '#store';
import { notAFolder } from '../../errors.js';
import type { Exists, FileOffset, FileOffsets } from './offsets.js';

export interface NewFile {
  readonly part: Part;
  readonly offset: FileOffset;
}

interface Listing {
  /** Oldest first. */
  readonly files: readonly NewFile[];
  /** The files that have been read, and have since been moved or touched. */
  readonly recognised: readonly FileOffset[];
  readonly exists: Exists;
}

/** The folder that a source's files are below. */
export async function rootOf({ store, path }: Located): Promise<string> {
  const [root] = await resolveGlob(store, path);
  const info = await store.stat(root);
  if (info?.kind === 'folder') return root;
  throw notAFolder(path, info !== undefined);
}

/** With up to `most` files. An empty file may be about to get its rows, so it is left until it has. */
export async function findNewFiles(
  source: Located,
  offsets: FileOffsets,
  most: number,
): Promise<Listing> {
  const { store, path } = source;
  // On S3, a folder is gone whenever its last file is.
  const root = store.isRemote ? (await resolveGlob(store, path))[0] : await rootOf(source);
  const parts = await currentParts(store, path);
  const candidates = parts.flatMap((part) => {
    const { path: file, size, modified } = part.content.info;
    const known = offsets.get(file);
    if (known ? known.size === size && known.modified === modified : size === 0) return [];
    const name = relative(root, file).replaceAll(sep, '/');
    return [{ part, known, order: sortKeyOf(name), found: { file, name, size, modified } }];
  });
  await checkOutsideTables(store, new Set(candidates.map(({ found }) => dirname(found.file))));
  candidates.sort((a, b) => a.found.modified - b.found.modified || (a.order < b.order ? -1 : 1));

  const files: NewFile[] = [];
  const recognised: FileOffset[] = [];
  for (const { part, known, found } of candidates) {
    if (files.length === most) break;
    const digest = store.isRemote ? part.content.info.version : await digestOf(found.file);
    if (digest === undefined) continue;
    if (known && known.digest !== digest) throw changed(found.file);
    const offset = { ...found, digest };
    if (known || offsets.hasCopyOf(offset)) recognised.push(offset);
    else files.push({ part, offset });
  }
  const listed = new Set(store.isRemote ? parts.map(({ content }) => content.info.path) : []);
  const exists: Exists = store.isRemote
    ? (file) => listed.has(file) || !file.startsWith(root)
    : existsSync;
  return { files, recognised, exists };
}

/** Nothing, if the file has been deleted since it was listed. */
async function digestOf(file: string): Promise<string | undefined> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(file)) hash.update(chunk as Buffer);
  } catch (error) {
    if (isNotFound(error)) return undefined;
    throw error;
  }
  return hash.digest().toString('base64', 0, 15);
}

function changed(file: string): Error {
  return queryConflict(
    `cannot read ${file} again`,
    'it has changed since the stream read it',
    'A name is read once. Put the new rows in a file with a new name, and remove this one.',
  );
}
