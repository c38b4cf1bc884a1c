import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { copyFile, link, mkdir, readdir, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { RowsmithError } from '#errors';
import { namingOf } from './names.js';
import { retiredPathOf } from './parts.js';

// What is written becomes visible in one step, and only once all of it is on the disk.

export function stagingPathOf(path: string): string {
  return join(
    dirname(path),
    `.${basename(path).slice(0, 100)}.${randomBytes(6).toString('hex')}.tmp`,
  );
}

export function conflict(path: string, message: string, ...remedies: string[]): RowsmithError {
  return new RowsmithError(`${path} is left as it is`, [{ code: 'conflict', path: [], message }], {
    remedies,
  });
}

export function alreadyExists(path: string): RowsmithError {
  return conflict(path, 'it already exists', "Set ifExists to 'replace' or 'append'.");
}

export async function publishFile(
  staged: string,
  path: string,
  mayReplace: boolean,
): Promise<void> {
  if (mayReplace) return rename(staged, path);
  try {
    // Unlike a rename, a link fails if another writer got there first.
    await link(staged, path);
  } catch {
    if (existsSync(path)) throw alreadyExists(path);
    await rename(staged, path);
  }
}

/** Finishes a replacement that a kill cut short, one way or the other. */
export async function recoverFolder(path: string): Promise<void> {
  const retired = retiredPathOf(path);
  if (!existsSync(retired)) return;
  if (!existsSync(path)) return rename(retired, path);
  // Under another name, so that no reader falls back on a folder that is half removed.
  const doomed = stagingPathOf(path);
  await rename(retired, doomed);
  await rm(doomed, { recursive: true });
}

/** A folder cannot be renamed over another, so the old one steps aside first. Readers know where to. */
export async function swapFolder(staged: string, path: string): Promise<void> {
  await rename(path, retiredPathOf(path));
  try {
    await rename(staged, path);
  } finally {
    await recoverFolder(path);
  }
}

/** Gives `staged` all that the folder has, so that a swap adds several files in one step. */
export async function linkContent(path: string, staged: string): Promise<void> {
  await mkdir(staged, { recursive: true });
  for (const entry of await readdir(path, { withFileTypes: true })) {
    const [from, to] = [join(path, entry.name), join(staged, entry.name)];
    if (entry.isDirectory()) await linkContent(from, to);
    else if (!existsSync(to)) await link(from, to).catch(() => copyFile(from, to));
  }
}

const MARKER =
  /^(_SUCCESS|_(common_)?metadata|_(started|committed)_\w+|_temporary|\..+\.(crc|tmp)|\.DS_Store)$/;

/** A slip in a path must not cost a folder of other things. */
export async function checkReplaceable(path: string, top = path): Promise<void> {
  for (const entry of await readdir(path, { withFileTypes: true })) {
    const { name } = entry;
    const isPart =
      name.startsWith('part-') || (path !== top && namingOf(name).format !== undefined);
    if (entry.isDirectory() && name.includes('=')) {
      await checkReplaceable(join(path, name), top);
    } else if (!MARKER.test(name) && (entry.isDirectory() || !isPart)) {
      const problem = `it holds ${join(path, name)}, which is no part of a table`;
      throw conflict(top, problem, 'Write to another folder, or delete that one yourself.');
    }
  }
}
