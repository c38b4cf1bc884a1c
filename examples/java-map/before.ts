import * as O from 'fp-ts/lib/Option.js';
import type { Parameters } from './parameters.js';

export function read(parameters: Parameters, name: string): O.Option<string> {
  // eslint-disable-next-line rowsmith/no-interop-lookup -- this is the bug that the example shows
  return parameters.containsKeySync(name) ? O.some(parameters.getSync(name)) : O.none;
}

/** Far from `read`, and blameless, this is where the program crashes. */
export function serialize(value: O.Option<string>): string {
  return O.isSome(value) ? `${value.value.length}:${value.value}` : '-';
}
