import { existsSync, realpathSync, statSync, type BigIntStats } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

/** Where a folder waits while it is replaced, and stays if the process is killed just then. */
export function retiredPathOf(folder: string): string {
  return join(dirname(folder), `.${basename(folder)}.replaced`);
}

/** The path itself; or, between the two renames that replace a folder, where the old one is. */
export function currentPathOf(path: string): string {
  return !existsSync(path) && existsSync(retiredPathOf(path)) ? retiredPathOf(path) : path;
}

/** The same path, without a `..` after a link. The system follows the link first; `node:path` does not. */
export function withoutLinkedParent(path: string): string {
  const [head] = /^.*\/\.\.(?=\/|$)/s.exec(path) ?? [];
  if (head === undefined || !existsSync(head)) return path;
  const real = realpathSync.native(head);
  return real === resolve(head) ? path : real + path.slice(head.length);
}

export function statsOf(path: string): BigIntStats | undefined {
  return statSync(path, { bigint: true, throwIfNoEntry: false });
}
