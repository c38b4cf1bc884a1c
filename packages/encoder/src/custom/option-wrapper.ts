import type { Wrapper } from '../containers/wrapping.js';
import { expected, fault, threw } from '../fault.js';
import { isPlainObject } from '../objects.js';
import type { OptionCodec } from './option-codec.js';

type Test = (value: unknown) => boolean;

/** Between a library's Option and what it holds, which is `undefined` for a None. */
export function libraryOptionWrapper(codecOf: () => OptionCodec<unknown>): Wrapper {
  const call = (name: 'wrap' | 'unwrap' | 'isSome', argument: unknown): unknown => {
    try {
      return codecOf()[name](argument);
    } catch (error) {
      throw threw(`the ${name} of an optionCodec`, error);
    }
  };
  // `isSome` cannot tell a None from what is no Option at all, so two samples show what one is like.
  let tests: Test[] | undefined;
  const isWrapped: Test = (value) =>
    (tests ??= [{}, null].map((held) => likenessOf(call('wrap', held)))).some((test) =>
      test(value),
    );

  return {
    isWrapped,
    wrap(held) {
      const option = call('wrap', held ?? null);
      if (Boolean(call('isSome', option)) === (held !== undefined)) return option;
      const [given, made] = held === undefined ? ['null', 'Some'] : ['a value', 'None'];
      throw fault('invalid_value', `the wrap of an optionCodec made a ${made} of ${given}`);
    },
    unwrap(option) {
      if (!isWrapped(option)) throw expected('an Option', option);
      if (!call('isSome', option)) return undefined;
      const held = call('unwrap', option);
      if (held !== null && held !== undefined) return held;
      const remedy = 'build it with the function that makes a None of null';
      throw fault(
        'invalid_value',
        `a Some holds ${String(held)}, and would be read back as a None; ${remedy}`,
      );
    },
  };
}

/** Whether a value is of a sample's class, or has its marks, such as `_tag: 'None'`. */
function likenessOf(sample: unknown): Test {
  if (typeof sample !== 'object' || sample === null) return (value) => Object.is(value, sample);
  const prototype: unknown = isPlainObject(sample) ? undefined : Object.getPrototypeOf(sample);
  // A second copy of the library has classes of its own, with the same names.
  const name = prototype !== undefined && sample.constructor !== Object && sample.constructor.name;
  const marks: [string, unknown][] = [];
  for (const key in sample) {
    const mark: unknown = sample[key as keyof typeof sample];
    if (typeof mark === 'string') marks.push([key, mark]);
  }
  const size = Object.keys(sample).length;
  return (value) => {
    if (typeof value !== 'object' || value === null) return false;
    const record = value as Readonly<Record<string, unknown>>;
    if (prototype !== undefined && Object.getPrototypeOf(value) === prototype) return true;
    if (marks.length > 0) return marks.every(([key, mark]) => record[key] === mark);
    if (prototype !== undefined)
      return (value as { constructor?: { name?: string } }).constructor?.name === name;
    return (
      Object.keys(value).length === size &&
      Object.entries(sample).every(([key, one]) =>
        typeof one === 'object' ? key in value : record[key] === one,
      )
    );
  };
}
