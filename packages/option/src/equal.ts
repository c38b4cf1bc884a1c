import { isOption } from './brand.js';
import { isPlainObject, tagOf } from './object-kind.js';
import { hasMethod, immediate } from './refusals.js';

type Pair = readonly [unknown, unknown];

/** Compares by content. A loop, so that neither a cycle nor a long chain overflows the stack. */
export function equal(left: unknown, right: unknown): boolean {
  const pending: Pair[] = [[left, right]];
  const visited = new Map<object, Set<object>>();
  for (let pair; (pair = pending.pop());) {
    const [a, b] = pair;
    if (a === b || Object.is(a, b)) continue;
    if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
    const partners = visited.get(a) ?? new Set();
    if (partners.has(b)) continue;
    visited.set(a, partners.add(b));
    if (!shallowEqual(a, b, (x, y) => x === y || pending.push([x, y]) > 0)) return false;
  }
  return true;
}

/** Compares two objects at the top level, and hands each pair of their parts to `defer`. */
function shallowEqual(a: object, b: object, defer: (a: unknown, b: unknown) => boolean): boolean {
  if (isOption(a)) return isOption(b) && defer(a.toUndefined(), b.toUndefined());
  // Only within a class: Buffer's and Temporal's `equals` throw when given anything else.
  if (hasMethod(a, 'equals') && Reflect.getPrototypeOf(a) === Reflect.getPrototypeOf(b)) {
    return Boolean(immediate(a.equals(b), "the value's equals()", 'compare the values yourself'));
  }
  if (isPlainObject(a) && isPlainObject(b)) {
    const keys = Reflect.ownKeys(a);
    return (
      keys.length === Reflect.ownKeys(b).length &&
      keys.every((key) => Object.hasOwn(b, key) && defer(a[key], b[key]))
    );
  }
  const tag = tagOf(a);
  if (tag !== tagOf(b)) return false;
  if (tag === 'Date') return defer(Number(a), Number(b));
  // Every typed array too, but not an ArrayBuffer.
  if (tag.endsWith('Array')) {
    const [x, y] = [a, b] as [unknown[], unknown[]];
    // Unlike `every`, `findIndex` visits the holes of a sparse array.
    return x.length === y.length && x.findIndex((item, at) => !defer(item, y[at])) < 0;
  }
  if (tag === 'Map' || tag === 'Set') {
    const [x, y] = [a, b] as [Map<unknown, unknown>, Map<unknown, unknown>];
    return (
      x.size === y.size &&
      [...x.keys()].every((key) => y.has(key) && (tag === 'Set' || defer(x.get(key), y.get(key))))
    );
  }
  // Any other object may have private state, so equal fields would prove nothing.
  return false;
}
