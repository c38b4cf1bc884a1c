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
  // A native map answers at once, so a promise in one is a value like any other.
  if (source instanceof Map || source instanceof WeakMap) return source.get(key as object);
  if (hasMethod(source, 'getSync') && isMap(source)) return source.getSync(key);
  if (hasMethod(source, 'get') && isMap(source)) {
    const remedy = 'use Option.from(await map.get(key))';
    return immediate(source.get(key), "the map's get()", remedy, [segmentOf(key)]);
  }
  const name = key as PropertyKey;
  if (Object.hasOwn(source, name)) return Reflect.get(source, name);
  // These would give none for every key. A record's own `then` or `get` is only an entry.
  if (inherits(source, 'then')) {
    throw wrongType('Option.lookup reads a map or a record; await it first', source);
  }
  if (inherits(source, 'get') || inherits(source, 'getSync')) {
    throw wrongType(
      'Option.lookup knows a map by has() or containsKey(); use Option.from(source.get(key))',
      source,
    );
  }
  return undefined;
}

function isMap(source: object): boolean {
  return ['has', 'containsKey', 'containsKeySync'].some((test) => hasMethod(source, test));
}

function inherits(source: object, method: string): boolean {
  return !Object.hasOwn(source, method) && hasMethod(source, method);
}
