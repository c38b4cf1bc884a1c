import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDynamicPattern } from 'tinyglobby';

/** One letter is a Windows drive. One slash is enough, since `path.join` drops the second. */
const SCHEME = /^([a-z][a-z\d+.:-]+):\//i;

/** The local path of a source or a destination. */
export function pathOf(place: string | URL): string {
  const scheme = place instanceof URL ? place.protocol.slice(0, -1) : SCHEME.exec(place)?.[1];
  if (scheme === undefined) return String(place);
  if (scheme.toLowerCase() === 'file') return fileURLToPath(place);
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
  return !existsSync(path) && isDynamicPattern(path);
}

/** The folder that a glob starts from, and the rest of it. */
export function splitGlob(pattern: string): [base: string, rest: string] {
  const segments = pattern.split('/');
  const fixed = segments.findIndex((segment) => segment !== '' && isDynamicPattern(segment));
  const base = fixed > 0 ? `${segments.slice(0, fixed).join('/')}/` : '.';
  return [base, segments.slice(Math.max(fixed, 0)).join('/')];
}
