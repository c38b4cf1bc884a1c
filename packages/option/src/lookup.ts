import { segmentOf, verifier, type Check } from './check.js';
import { from, type Option } from './option.js';
import { hasMethod, immediate, wrongType } from './refusals.js';

/** A `Map`, `Headers` or `URLSearchParams`, or a map in Java's style. */
type Keyed<K, V> =
  { get(key: K): V; has(key: K): boolean } | { get(key: K): V; containsKey(key: K): boolean };

/** A Java map as java-bridge presents it: the plain methods return promises. */
interface Bridged<K, V> {
  getSync(key: K): V;
  containsKeySync(key: K): boolean;
}

/**
 * The value under `key`. It is `none` if the key is missing or its value is null, whatever the
 * type of the source claims. Of a record, only own keys are read.
 */
export function lookup<K, V>(map: Bridged<K, V>, key: NoWidening<K>): Option<NonNullable<V>>;
// eslint-disable-next-line @typescript-eslint/unified-signatures -- a union would infer V from both `get` and `getSync`
export function lookup<K, V>(map: Keyed<K, V>, key: NoWidening<K>): Option<NonNullable<V>>;
export function lookup<R extends object, K extends keyof R>(
  record: R,
  key: K,
): Option<NonNullable<R[K]>>;
export function lookup<V>(record: Readonly<Record<string, V>>, key: string): Option<NonNullable<V>>;
/** The value under `key`, typed by `check`. A value that fails the check throws a `ValueError`. */
export function lookup<K, V>(
  map: Bridged<K, unknown> | Keyed<K, unknown>,
  key: NoWidening<K>,
  check: Check<V>,
): Option<NonNullable<V>>;
export function lookup<V>(
  record: object,
  key: PropertyKey,
  check: Check<V>,
): Option<NonNullable<V>>;
export function lookup(source: unknown, key: unknown, check?: unknown): Option<unknown> {
  // Before the read, so that a wrong check fails on a missing key too.
  const verify = check === undefined ? undefined : verifier(check);
  const found = from(read(source, key));
  return verify ? found.map((value) => verify(value, [segmentOf(key)])) : found;
}

/** `NoInfer`, which TypeScript has only from 5.4: the map alone decides the type of its keys. */
type NoWidening<K> = [K][K extends unknown ? 0 : never];

function read(source: unknown, key: unknown): unknown {
  if (typeof source !== 'object' || source === null) {
    throw wrongType('Option.lookup reads a map or a record', source);
  }
  if (hasMethod(source, 'getSync') && isMap(source, 'getSync')) return source.getSync(key);
  if (hasMethod(source, 'get') && isMap(source, 'get')) {
    const remedy = 'use Option.from(await map.get(key))';
    return immediate(source.get(key), "the map's get()", remedy, [segmentOf(key)]);
  }
  if (hasMethod(source, 'then') && !Object.hasOwn(source, 'then')) {
    throw wrongType('Option.lookup reads a map or a record; await it first', source);
  }
  const name = key as PropertyKey;
  return Object.hasOwn(source, name) ? Reflect.get(source, name) : undefined;
}

/** A record of functions, such as HTTP handlers, may have a `get` of its own and be no map. */
function isMap(source: object, getter: string): boolean {
  const tests = ['has', 'containsKey', 'containsKeySync'];
  return !Object.hasOwn(source, getter) || tests.some((test) => hasMethod(source, test));
}
