import { describeValue } from '#errors';

/** How another library's Option is made from a nullable value, and taken apart. */
export interface OptionCodec<O> {
  /** Is given `null` for a None. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- libraries constrain what an Option may hold, each in its own way
  readonly wrap: (value: any) => O;
  /** Is given only a Some. */
  readonly unwrap: (option: O) => unknown;
  readonly isSome: (option: O) => boolean;
  /** Exists in the type only: the generator reads the Option's type from it. */
  readonly '~rowsmith.optionCodec'?: { readonly type: O };
}

/** Makes every instance of a library's Option a nullable column. Export the result, and tag it `@encoder`. */
export function optionCodec<O>(
  functions: Omit<OptionCodec<O>, '~rowsmith.optionCodec'>,
): OptionCodec<O> {
  for (const name of ['wrap', 'unwrap', 'isSome'] as const) {
    const given: unknown = functions[name];
    if (typeof given === 'function') continue;
    throw new TypeError(`an optionCodec's ${name} must be a function, not ${describeValue(given)}`);
  }
  return functions;
}
