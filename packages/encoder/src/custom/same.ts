import { isArray, isBytes, isDate, isMap, isSet } from '../objects.js';

/** Whether two values hold the same data, as a value and its defensive copy do. */
export function isSame(a: unknown, b: unknown, met?: Map<object, object>): boolean {
  if (Object.is(a ?? null, b ?? null)) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  // A constructor may give its parts references back to their owner.
  if (met?.get(a) === b) return true;
  const pairs = (met ?? new Map<object, object>()).set(a, b);

  const [first, second] = [contentOf(a), contentOf(b)];
  if (first && second) {
    return (
      first.length === second.length && first.every((item, at) => isSame(item, second[at], pairs))
    );
  }
  if (first ?? second) return false;
  return [...new Set([...Object.keys(a), ...Object.keys(b)])].every((key) =>
    isSame(Reflect.get(a, key), Reflect.get(b, key), pairs),
  );
}

function contentOf(value: object): readonly unknown[] | undefined {
  if (isArray(value)) return value;
  if (isDate(value)) return [value.getTime()];
  return isBytes(value) || isMap(value) || isSet(value) ? [...value] : undefined;
}
