import { fromNullable, isOption } from '#option';
import type { Converter } from '../converter.js';
import { expected, fault } from '../fault.js';
import { NullableConverter } from './nullable.js';
import { wrapping, type Wrapper } from './wrapping.js';

/** Between rowsmith's Option and what it holds, which is `undefined` for `none`. */
export const OPTION_WRAPPER: Wrapper = { isWrapped: isOption, wrap: fromNullable, unwrap };

export function optionConverter(inner: Converter, wrapper = OPTION_WRAPPER): Converter {
  const converter = wrapping(new NullableConverter(inner, 'undefined'), wrapper);
  return {
    ...converter,
    toJson: (value) => checkUnlike(converter.toJson(value), wrapper.isWrapped),
  };
}

/** `parse` takes an Option as well as its JSON, so the one must not look like the other. */
export function checkUnlike<T>(json: T, isOwnForm: Wrapper['isWrapped']): T {
  if (json === null || !isOwnForm(json)) return json;
  throw fault(
    'invalid_value',
    'its JSON would be taken for an Option itself; give what it holds another tag',
  );
}

function unwrap(option: unknown): unknown {
  if (!isOption(option)) throw expected('an Option', option);
  if (option.kind === 'none') return undefined;
  // No Some that rowsmith made is empty, but one can be forged.
  const value: unknown = option.value;
  if (value !== null && value !== undefined) return value;
  throw fault('invalid_value', `a Some holds ${String(value)}; build it with Option.from`);
}
