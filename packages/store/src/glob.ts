import type { Store } from './store.js';

/** A wildcard, a class, braces, or a group such as `@(a)` or `(a|b)`. Plain brackets are no pattern. */
const PATTERN = /[*?[{]|[@+!]\(|\([^/]*\|/;

/** Whether a path may be a glob. It is one only if nothing has that very name. */
export function hasPattern(path: string): boolean {
  return PATTERN.test(path);
}

/** The folder that a glob starts from, and the rest of it. */
export function splitGlob(glob: string): [base: string, rest: string] {
  const start = glob.lastIndexOf('/', glob.search(PATTERN)) + 1;
  return [glob.slice(0, start) || '.', glob.slice(start)];
}

/** Compares only what stands before a segment's first pattern and after its last. */
export function mayMatch(segment: string, name: string): boolean {
  const plain = segment.split(/[*?[\]{})]|[@+!]?\(/);
  return hasPattern(segment) && name.startsWith(plain[0]) && name.endsWith(plain[plain.length - 1]);
}

/** `splitGlob`; or, for a path that is no glob, that path alone. */
export async function resolveGlob(
  store: Store,
  path: string,
): Promise<[root: string, pattern?: string]> {
  // A glob may be too long for a name.
  const isGlob = hasPattern(path) && !(await store.stat(path).catch(() => undefined));
  return isGlob ? splitGlob(path) : [path];
}
