import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { chmod, copyFile, link, mkdir, readdir, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { RowsmithError } from '#errors';
import { isHidden, namingOf } from './names.js';
import { retiredPathOf } from './parts.js';

// What is written becomes visible in one step, and only once all of it is on the disk.

export function stagingPathOf(path: string): string {
  return join(
    dirname(path),
    `.${basename(path).slice(0, 100)}.${randomBytes(6).toString('hex')}.tmp`,
  );
}

export function alreadyExists(path: string): RowsmithError {
  return new RowsmithError(`${path} already exists`, [], {
    remedies: ["Set ifExists to 'replace' or 'append'."],
  });
}

export async function publishFile(
  staged: string,
  path: string,
  mayReplace: boolean,
): Promise<void> {
  if (mayReplace) {
    if (existsSync(path)) await chmod(staged, (await stat(path)).mode);
    return rename(staged, path);
  }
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
  await (existsSync(path) ? rm(retired, { recursive: true }) : rename(retired, path));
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

/** A slip in a path must not cost a folder of other things. */
export async function checkReplaceable(path: string, top = path): Promise<void> {
  for (const entry of await readdir(path, { withFileTypes: true })) {
    const { name } = entry;
    if (entry.isDirectory() && name.includes('=')) {
      await checkReplaceable(join(path, name), top);
      continue;
    }
    const isData = name.startsWith('part-') || namingOf(name).format !== undefined;
    const isMarker = isHidden(name) && /^_[A-Za-z]|\.(crc|tmp)$|^\.DS_Store$/.test(name);
    if (!isMarker && (entry.isDirectory() || !isData)) {
      const summary = `${top} is not replaced, because it holds ${join(path, name)}, which is no part of a table`;
      throw new RowsmithError(summary, [], {
        remedies: ['Write to another folder, or delete that one yourself.'],
      });
    }
  }
}
