import type { PathSegment } from '#errors';
import { Fault, collect } from '../fault.js';

export type Entry<K = unknown, V = unknown> = readonly [K, V];

/** Makes each key, and then its value unless the key is bad. One fault lists every problem. */
export function makeEntries<K, V>(
  count: number,
  makeKey: (position: number) => K,
  makeValue: (position: number) => V,
): [K, V][] {
  let key: K | undefined;
  const makeEntry = (position: number): [K, V] => {
    key = undefined;
    try {
      key = makeKey(position);
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
      const issues = thrown.issues.map((issue) => ({ ...issue, message: `key: ${issue.message}` }));
      throw new Fault(issues, thrown.cause);
    }
    return [key, makeValue(position)];
  };
  return collect(count, makeEntry, (position) => entrySegment(key, position));
}

/** An entry is named by its key where a path can hold that, and else by its position. */
export function entrySegment(key: unknown, position: number): PathSegment {
  if (typeof key === 'string' || typeof key === 'number') return key;
  return typeof key === 'bigint' ? String(key) : position;
}
