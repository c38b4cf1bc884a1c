import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { hasPattern, parseLocation } from '#store';

/** The local path of a source or a destination. */
export function pathOf(place: string | URL): string {
  const { scheme } = parseLocation(place);
  if (scheme === undefined) return String(place);
  if (scheme === 'file') return fileURLToPath(place);
  // The rest of a URL may hold a password.
  throw new TypeError(
    `a file must have a local path, not a URL that starts with ${scheme}:; if that is a folder's name, put ./ before it`,
  );
}

export function isNotFound(error: unknown): boolean {
  return (error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT';
}

/** Where a folder waits while it is replaced, and stays if the process is killed just then. */
export function retiredPathOf(folder: string): string {
  return join(dirname(folder), `.${basename(folder)}.replaced`);
}

/** The path itself; or, between the two renames that replace a folder, where the old one is. */
export function currentPathOf(path: string): string {
  return !existsSync(path) && existsSync(retiredPathOf(path)) ? retiredPathOf(path) : path;
}

/** The folders that a `column=value` folder may be a partition of, the nearest first. */
export function tablesAbove(folder: string): string[] {
  const tables: string[] = [];
  for (let at = resolve(folder); basename(at).includes('=');) tables.push((at = dirname(at)));
  return tables;
}

/** A path is a glob only if nothing has that name. */
export function isGlob(path: string): boolean {
  return !existsSync(path) && hasPattern(path);
}
