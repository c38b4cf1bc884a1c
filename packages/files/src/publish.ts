import { randomBytes } from 'node:crypto';
import { existsSync, renameSync } from 'node:fs';
import { link, readdir, rename } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { alreadyExists, conflict } from './conflict.js';
import { namingOf } from './names.js';
import { retiredPathOf } from './paths.js';
import type { Staging } from './staging.js';

// What is written becomes visible in one step, and only once all of it is on the disk.

export function stagingPathOf(path: string): string {
  return join(
    dirname(path),
    `.${basename(path).slice(0, 100)}.${randomBytes(6).toString('hex')}.tmp`,
  );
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
export async function recoverFolder(path: string, staging: Staging): Promise<void> {
  const retired = retiredPathOf(path);
  if (existsSync(retired))
    await (existsSync(path) ? staging.discard(retired) : rename(retired, path));
}

/** A folder cannot be renamed over another, so the old one steps aside first. Readers know where to. */
export async function swapFolder(path: string, staging: Staging): Promise<void> {
  const retired = retiredPathOf(path);
  staging.checkExclusive();
  renameSync(path, retired);
  try {
    renameSync(staging.staged, path);
  } catch (error) {
    renameSync(retired, path);
    throw error;
  }
  // The write is done. If the old folder stays, the next write takes it away.
  await staging.discard(retired).catch(() => undefined);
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
