import { describeValue } from '#errors';
import type { Converter } from '../converter.js';
import { Fault, expected } from '../fault.js';
import { isRecord, setOwn } from '../objects.js';
import { NullableConverter } from './nullable.js';
import { wrapping, type Wrapper } from './wrapping.js';

/** Stored as an Option is. Unlike one, it is its own JSON, so `parse` has nothing to confuse. */
export function oneofConverter(inner: Converter, tag: string): Converter {
  return wrapping(new NullableConverter(inner, 'undefined'), oneofWrapper(tag));
}

/** Between a union that has the member `{ [tag]: undefined }`, and its other members or nothing. */
function oneofWrapper(tag: string): Wrapper {
  return {
    isWrapped: isRecord,
    wrap(member) {
      if (member !== undefined) return member;
      const unset = {};
      setOwn(unset, tag, undefined);
      return unset;
    },
    unwrap(value) {
      if (!isRecord(value)) throw expected('an object', value);
      if (value[tag] !== undefined) return value;
      const key = Object.keys(value).find((one) => value[one] !== undefined);
      if (key === undefined) return undefined;
      const message = `missing, so ${key}, which is ${describeValue(value[key])}, would be lost`;
      throw new Fault([{ code: 'missing_value', path: [tag], message }]);
    },
  };
}
