// The files of a stream's source that are still to be read.
import { createHash } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import { checkOutsideTables, currentParts, isGlob } from '#files';
import type { Part } from '#files';
import { sortKeyOf, splitGlob } from '#store';
import { notAFolder, refusal } from '#stream';
import type { Offset, Offsets } from './offsets.js';

export interface Arrival {
  readonly part: Part;
  readonly offset: Offset;
}

export interface Inbox {
  /** Oldest first. */
  readonly arrivals: readonly Arrival[];
  /** The files that have been read, and have since been moved or touched. */
  readonly recognised: readonly Offset[];
}

/** The folder that a source's files are below. */
export function rootOf(source: string): string {
  const root = isGlob(source) ? splitGlob(source)[0] : source;
  const stats = statSync(root, { throwIfNoEntry: false });
  if (stats?.isDirectory()) return root;
  throw notAFolder(source, stats !== undefined);
}

/** With up to `most` arrivals. An empty file may be about to get its rows, so it is left until it has. */
export async function inboxOf(source: string, offsets: Offsets, most = Infinity): Promise<Inbox> {
  const root = rootOf(source);
  const unsettled = (await currentParts(source)).flatMap((part) => {
    const { file = '', stats: { size = 0, mtimeMs = 0 } = {} } = part;
    const modified = Math.floor(mtimeMs);
    const known = offsets.get(file);
    if (known ? known.size === size && known.modified === modified : size === 0) return [];
    const name = relative(root, file).replaceAll(sep, '/');
    return [{ part, known, order: sortKeyOf(name), found: { file, name, size, modified } }];
  });
  new Set(unsettled.map(({ found }) => dirname(found.file))).forEach(checkOutsideTables);
  unsettled.sort((a, b) => a.found.modified - b.found.modified || (a.order < b.order ? -1 : 1));

  const arrivals: Arrival[] = [];
  const recognised: Offset[] = [];
  for (const { part, known, found } of unsettled) {
    if (arrivals.length === most) break;
    const digest = await digestOf(found.file);
    if (digest === undefined) continue;
    if (known && known.digest !== digest) throw changed(found.file);
    const offset = { ...found, digest };
    if (known || offsets.hasCopyOf(offset)) recognised.push(offset);
    else arrivals.push({ part, offset });
  }
  return { arrivals, recognised };
}

/** Splits the files, in order, wherever the next would take their total weight past `most`. */
export function split(
  arrivals: readonly Arrival[],
  most: number,
  weightOf: (arrival: Arrival) => number,
): Arrival[][] {
  const groups: Arrival[][] = [];
  let total = 0;
  for (const arrival of arrivals) {
    total += weightOf(arrival);
    if (groups.length === 0 || total > most) {
      groups.push([]);
      total = weightOf(arrival);
    }
    groups[groups.length - 1].push(arrival);
  }
  return groups;
}

/** Nothing, if the file has been deleted since it was listed. */
async function digestOf(file: string): Promise<string | undefined> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(file)) hash.update(chunk as Buffer);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
  return hash.digest().toString('base64', 0, 15);
}

function changed(file: string): Error {
  return refusal(
    `cannot read ${file} again`,
    'it has changed since the stream read it',
    'A name is read once. Put the new rows in a file with a new name, and remove this one.',
  );
}
