// The files of a stream's source that are still to be read.
import { statSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { isGlob, matchesOf, partsOf, sortingName, splitGlob, type Part } from '#files';
import { notAFolder, refusal } from '../../stream/refusals.js';
import type { Offset } from './checkpoint.js';

export interface Arrival extends Offset {
  readonly part: Part;
}

/** A batch's events are all in memory at once, so a backlog is cut into batches of about this size. */
const BATCH_BYTES = 2 ** 26;

/** A listing fails if someone deletes a file in the middle of it. */
const LISTING_ATTEMPTS = 10;

/** The folder that a source's files are below. */
export function rootOf(source: string): string {
  const root = isGlob(source) ? splitGlob(source)[0] : source;
  const stats = statSync(root, { throwIfNoEntry: false });
  if (stats?.isDirectory()) return root;
  throw notAFolder(source, stats !== undefined);
}

/** Oldest first. An empty file may be about to get its rows, so it is left until it has. */
export async function arrivalsIn(
  source: string,
  offsets: ReadonlyMap<string, number>,
): Promise<Arrival[]> {
  const root = rootOf(source);
  const arrivals = (await listed(source)).flatMap((part) => {
    const name = relative(root, part.file ?? '').replaceAll(sep, '/');
    const { size = 0, mtimeMs = 0 } = part.stats ?? {};
    const sizeRead = offsets.get(name);
    if (sizeRead !== undefined && sizeRead !== size) throw changed(part.file ?? '', sizeRead, size);
    if (sizeRead !== undefined || size === 0) return [];
    return [{ name, size, part, time: Math.floor(mtimeMs), order: sortingName(name) }];
  });
  return arrivals.sort((a, b) => a.time - b.time || (a.order < b.order ? -1 : 1));
}

export function inBatches(arrivals: readonly Arrival[], maxFiles = Infinity): Arrival[][] {
  const batches: Arrival[][] = [];
  let bytes = Infinity;
  for (const arrival of arrivals) {
    if (bytes + arrival.size > BATCH_BYTES || batches.at(-1)?.length === maxFiles) {
      batches.push([]);
      bytes = 0;
    }
    batches[batches.length - 1].push(arrival);
    bytes += arrival.size;
  }
  return batches;
}

async function listed(source: string): Promise<Part[]> {
  for (let attempt = 1; ; attempt++) {
    try {
      return (await (isGlob(source) ? matchesOf(source) : partsOf(source))) ?? [];
    } catch (error) {
      const hasVanished = (error as NodeJS.ErrnoException).code === 'ENOENT';
      if (!hasVanished || attempt === LISTING_ATTEMPTS) throw error;
    }
  }
}

function changed(file: string, sizeRead: number, size: number): Error {
  return refusal(
    `${file} has changed since the stream read it`,
    `it had ${sizeRead} bytes, and now has ${size}`,
    'A file is read once. Put its new rows in a file with a new name, and remove this one.',
  );
}
