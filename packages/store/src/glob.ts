import picomatch from 'picomatch';
import { RowsmithError } from '#errors';
import { isNotFound, type FileInfo, type Store, type StoreEntry } from './store.js';

/** A wildcard, a class, braces, or a group such as `@(a)` or `(a|b)`. Plain brackets are no pattern. */
const PATTERN = /[*?[{]|[@+!]\(|\([^/]*\|/;

/** With `s`, a wildcard also matches a line break. */
const MATCHING = { posix: true, nonegate: true, flags: 's' };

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
  if (!hasPattern(path)) return [path];
  const found = await store.stat(path).catch((error: unknown) => {
    // A glob may be too long for a name, which is the system's error and not a server's.
    if (error instanceof RowsmithError) throw error;
  });
  return found ? [path] : splitGlob(path);
}

/** The files and folders that match, each named by its path from `root`, in any order. */
export async function glob(store: Store, root: FileInfo, given: string): Promise<StoreEntry[]> {
  const pattern = given.replace(/\/+/g, '/').replace(/\/$/, '');
  const matches = picomatch(pattern, MATCHING);
  const { parts = [] } = picomatch.scan(pattern, { parts: true, nonegate: true });
  // Each of the leading parts stands for exactly one name.
  const wide = parts.findIndex((part) => /\*\*|\//.test(part));
  const leading = wide < 0 ? parts : parts.slice(0, wide);
  const tests = leading.map((part) => picomatch(part, MATCHING));
  const deepest = pattern.includes('**') ? Infinity : pattern.split('/').length;

  async function below(
    chain: readonly FileInfo[],
    above: string,
    known: readonly StoreEntry[] | undefined,
  ): Promise<StoreEntry[]> {
    const depth = chain.length - 1;
    const prefix = /^[\w =.-]*(?![+|])/.exec(leading.at(depth) ?? '')?.[0] ?? '';
    const isDeep = depth >= leading.length && deepest === Infinity;
    const entries = known ?? (await store.list(chain[depth].path, { prefix, isDeep }));
    const found = entries.map(async (entry) => {
      const name = above + entry.name;
      if (!(tests.at(depth)?.(entry.name) ?? !entry.name.startsWith('.'))) return [];
      const own = matches(name) ? [{ ...entry, name }] : [];
      if (chain.length === deepest) return own;
      try {
        const info = await entry.stat();
        const isLoop = info.version !== '' && chain.some(({ version }) => version === info.version);
        if (info.kind !== 'folder' || isLoop) return own;
        return [...own, ...(await below([...chain, info], `${name}/`, entry.entries))];
      } catch (error) {
        // A broken link, or a folder that has just been deleted.
        if (isNotFound(error)) return own;
        throw error;
      }
    });
    return (await Promise.all(found)).flat();
  }
  return root.kind === 'folder' ? below([root], '', undefined) : [];
}
