import { withLayout } from '../columns/column.js';
import { FixedWriter } from '../columns/writers.js';
import { expected, fault, type Fault } from '../fault.js';
import { longOfText } from '../kernels/long.js';
import { storedAs, type Leaf } from './leaf.js';

export function checkLong(value: unknown): bigint {
  if (typeof value !== 'bigint') throw expected('a bigint', value);
  if (BigInt.asIntN(64, value) === value) return value;
  throw expected('a bigint from -2^63 to 2^63 - 1', value, 'out_of_range');
}

const DIGITS = /^-?\d{1,64}$/;

/** JSON holds a bigint as its digits. A number is taken too, where it cannot have lost any. */
export function parseLong(input: unknown): bigint {
  if (typeof input === 'bigint') return checkLong(input);
  if (typeof input === 'string') {
    const long = longOfText(input) ?? (DIGITS.test(input) && checkLong(BigInt(input)));
    if (long !== false) return long;
  } else if (typeof input === 'number' && Number.isInteger(input)) {
    if (Number.isSafeInteger(input)) return BigInt(input);
    throw fault('inexact', `${input} is past 2^53 and may have lost digits; send it as a string`);
  }
  throw notALong(input);
}

function notALong(input: unknown): Fault {
  return expected('a bigint, or a string of digits', input);
}

function screenLong(input: unknown): true | Fault | undefined {
  if (typeof input !== 'string')
    return typeof input === 'bigint' || Number.isInteger(input) ? undefined : notALong(input);
  return longOfText(input) !== undefined || (DIGITS.test(input) ? undefined : notALong(input));
}

class LongWriter extends FixedWriter<BigInt64Array> {
  write(value: unknown): void {
    const slot = this.claim();
    this.values[slot] = checkLong(value);
  }
}

export const bigintLeaf: Leaf = {
  type: { kind: 'long' },
  toRow: checkLong,
  fromRow: checkLong,
  toJson: (value) => checkLong(value).toString(),
  parse: parseLong,
  screen: screenLong,
  writer: (capacity) => new LongWriter(new BigInt64Array(capacity)),
  reader(column) {
    const { values } = withLayout(column, 'long');
    return { read: (index) => values[index] };
  },
  ...storedAs('long', checkLong),
};
