import { checked, none, some, type Option } from './option.js';
import { wrongType } from './refusals.js';

type Values<Options> = {
  -readonly [K in keyof Options]: Options[K] extends Iterable<infer T> ? T : never;
};

/** A Some of every value, in order, or `none` if any of the Options is `none`. */
export function all<const Options extends readonly Option<unknown>[]>(
  options: Options,
): Option<Values<Options>>;
export function all(options: readonly Option<unknown>[]): Option<unknown> {
  const given: unknown = options;
  if (!Array.isArray(given)) throw wrongType('Option.all takes an array of Options', given);
  // Every item is checked, so that a wrong one cannot hide behind an earlier none.
  const values = Array.from(options, (option, index) =>
    checked(option, `item ${index} of Option.all`).toUndefined(),
  );
  return values.includes(undefined) ? none : some(values);
}
