import { describeValue } from '#errors';

/** How a `T` becomes something that has a column, and comes back. */
export interface Codec<T, Stored> {
  readonly encode: (value: T) => Stored;
  readonly decode: (stored: Stored) => T;
  /** Exists in the type only: the generator reads the two types from it. */
  readonly '~rowsmith.codec'?: { readonly type: T; readonly stored: Stored };
}

/** Declares how a type is stored. Export the result, and tag it `@encoder`. */
export function codec<T, Stored>(functions: {
  encode: (value: T) => Stored;
  decode: (stored: Stored) => T;
}): Codec<T, Stored> {
  for (const name of ['encode', 'decode'] as const) {
    const given: unknown = functions[name];
    if (typeof given === 'function') continue;
    throw new TypeError(`a codec's ${name} must be a function, not ${describeValue(given)}`);
  }
  return functions;
}
