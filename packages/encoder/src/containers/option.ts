import { Option, isOption } from '#option';
import type { Converter } from '../converter.js';
import { expected, fault } from '../fault.js';
import { NullableConverter } from './nullable.js';
import { wrapping } from './wrapping.js';

export function optionConverter(inner: Converter): Converter {
  return wrapping(new NullableConverter(inner, 'undefined'), {
    isWrapped: isOption,
    wrap: Option.from,
    unwrap: unwrapOption,
  });
}

export function unwrapOption(option: unknown): unknown {
  if (!isOption(option)) throw expected('an Option', option);
  if (option.kind === 'none') return undefined;
  // No Some that rowsmith made is empty, but one can be forged.
  const value: unknown = option.value;
  if (value !== null && value !== undefined) return value;
  throw fault('invalid_value', `a Some holds ${String(value)}; build it with Option.from`);
}
