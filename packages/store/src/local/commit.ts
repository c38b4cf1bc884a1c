import { existsSync, renameSync, rmSync, statSync } from 'node:fs';
import { link, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeConflict } from '#errors';
import { alreadyExists } from '../store.js';
import { tablesAbove } from '../marks.js';
import { currentPathOf, retiredPathOf } from './paths.js';
import type { Staging } from './staging.js';

// What is written becomes visible in one step, and only once all of it is on the disk.

export async function publishFile(staged: string, path: string): Promise<void> {
  try {
    // Unlike a rename, a link fails if another writer got there first.
    await link(staged, path);
  } catch {
    if (existsSync(path)) throw alreadyExists(path);
    await rename(staged, path);
  }
}

/** In a folder that is being replaced: the inode of the one that is to take its place. */
const SUCCESSOR = '.successor.tmp';

/** Finishes a replacement that a kill cut short, one way or the other. */
export async function recoverFolder(path: string, staging: Staging): Promise<void> {
  const retired = retiredPathOf(path);
  if (existsSync(retired) && !existsSync(path)) await rename(retired, path);
  if (existsSync(join(path, SUCCESSOR))) await rm(join(path, SUCCESSOR));
  if (!existsSync(retired)) return;
  const successor = await readFile(join(retired, SUCCESSOR), 'utf8').catch(() => undefined);
  // The folder may have been made anew since the kill, by a program that did not find the table.
  if (successor !== inodeOf(path)) throw halfReplaced(path);
  await staging.discard(retired);
}

/** A write to a partition must not recreate a table that a killed replacement has renamed. */
export function checkTablesAbove(folder: string): void {
  const table = tablesAbove(folder).find((one) => currentPathOf(one) !== one);
  if (table !== undefined) throw halfReplaced(table);
}

function halfReplaced(path: string): Error {
  const problem = `a replacement was cut short, and the old rows are in ${retiredPathOf(path)}`;
  return writeConflict(path, problem, 'Move what you need of them back, and delete that folder.');
}

function inodeOf(path: string): string {
  return String(statSync(path, { bigint: true }).ino);
}

/** A folder cannot be renamed over another, so the old one is renamed first. Readers look there too. */
export async function swapFolder(path: string, staging: Staging): Promise<void> {
  const retired = retiredPathOf(path);
  await writeFile(join(path, SUCCESSOR), inodeOf(staging.staged));
  staging.checkExclusive();
  renameSync(path, retired);
  try {
    renameSync(staging.staged, path);
  } catch (error) {
    renameSync(retired, path);
    rmSync(join(path, SUCCESSOR));
    throw error;
  }
  // The write is done. If the old folder stays, the next write takes it away.
  await staging.discard(retired).catch(() => undefined);
}
