import { isOption } from './brand.js';
import { isPlainObject } from './object-kind.js';
import { checked, none, some, type Option } from './option.js';
import { ignoreRejection, isPromise, wrongType } from './refusals.js';

/** Mapped over its own keys, since an interface does not fit `Record<string, …>`. */
type RecordOfOptions<Options> = object & { readonly [K in keyof Options]: Option<unknown> };

type ValueOf<O> = O extends Iterable<infer T> ? T : never;

type Values<Options> = { -readonly [K in keyof Options]: ValueOf<Options[K]> };

/** A Some of every value, in the same array or record shape, or `none` if any is `none`. */
export function all<const Options extends readonly Option<unknown>[] | RecordOfOptions<Options>>(
  options: Options,
): Option<Values<Options>>;
export function all(options: unknown): Option<unknown> {
  if (Array.isArray(options)) return valuesOf(options, (index) => `item ${index}`);
  if (isPlainObject(options)) {
    // Frameworks hide their own bookkeeping in keys that are not enumerable.
    const keys = Reflect.ownKeys(options).filter(
      (key) => Object.prototype.propertyIsEnumerable.call(options, key) || isOption(options[key]),
    );
    const items = keys.map((key) => options[key]);
    // `fromEntries` defines `__proto__` as a key, where an assignment would set the prototype.
    return valuesOf(items, (index) => `property ${String(keys[index])}`).map((values) =>
      Object.fromEntries(keys.map((key, index) => [key, values[index]])),
    );
  }
  // A Map, a promise or an instance with getters has no own keys, and would give Some({}).
  const summary = 'Option.all takes an array or a plain object of Options';
  if (!isPromise(options)) throw wrongType(summary, options);
  ignoreRejection(options);
  throw wrongType(`${summary}; await it first`, options);
}

function valuesOf(items: readonly unknown[], nameOf: (index: number) => string): Option<unknown[]> {
  items.filter(isPromise).forEach(ignoreRejection);
  // Every item is checked, so that a wrong one cannot hide behind an earlier none.
  const values = Array.from(items, (item, index) =>
    checked(item as Option<unknown>, `${nameOf(index)} of Option.all`).toUndefined(),
  );
  return values.includes(undefined) ? none : some(values);
}
