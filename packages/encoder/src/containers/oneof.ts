import { describeValue } from '#errors';
import { Fault, expected } from '../fault.js';
import { isRecord, setOwn } from '../objects.js';
import type { Wrapper } from './wrapping.js';

/** Between a union that has the member `{ [tag]: undefined }`, and its other members or nothing. */
export function oneofWrapper(tag: string): Wrapper {
  return {
    isWrapped: isRecord,
    isOwnJson: true,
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
