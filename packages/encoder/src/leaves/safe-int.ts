import { halvesOf } from '../columns/buffers.js';
import { withLayout } from '../columns/column.js';
import { convertingDecoder } from '../columns/readers.js';
import { convertingWriter } from '../columns/writers.js';
import { fault, type Fault } from '../fault.js';
import { convertingPack } from '../row-format.js';
import { notAnInteger } from './integer.js';
import { storedAs, type Leaf } from './leaf.js';
import { bigintLeaf, checkLong, parseLong } from './long.js';

function checkSafeInt(value: unknown): number {
  // Adding 0 turns -0 into 0.
  if (typeof value === 'number' && Number.isSafeInteger(value)) return value + 0;
  throw notASafeInt(value);
}

function notASafeInt(value: unknown): Fault {
  return notAnInteger(value, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
}

function safeIntToLong(value: unknown): bigint {
  return BigInt(checkSafeInt(value));
}

function longToSafeInt(cell: unknown): number {
  const long = checkLong(cell);
  const value = Number(long);
  if (Number.isSafeInteger(value)) return value;
  throw fault('out_of_range', `${long} is too large for a SafeInt; declare the field bigint`);
}

function storeSafeInt(value: unknown, halves: Int32Array, at: number): void {
  const integer = checkSafeInt(value);
  halves[at] = integer;
  halves[at + 1] = Math.floor(integer / 2 ** 32);
}

/** Makes a bigint only to report one that is too large. */
function loadSafeInt(halves: Int32Array, at: number): number {
  const high = halves[at + 1] * 2 ** 32;
  const low = halves[at] >>> 0;
  return Number.isSafeInteger(high + low) ? high + low : longToSafeInt(BigInt(high) + BigInt(low));
}

export const safeIntLeaf: Leaf = {
  type: { kind: 'long' },
  toRow: safeIntToLong,
  fromRow: longToSafeInt,
  toJson: checkSafeInt,
  parse: checkSafeInt,
  screen: (input) => Number.isSafeInteger(input) || notASafeInt(input),
  writer: (capacity) => convertingWriter(bigintLeaf.writer(capacity), safeIntToLong),
  reader(column) {
    const halves = halvesOf(withLayout(column, 'long').values);
    return { read: (index) => loadSafeInt(halves, 2 * index) };
  },
  ...storedAs('halves', storeSafeInt, loadSafeInt),
};

function widen(value: unknown): bigint {
  return typeof value === 'number' ? safeIntToLong(value) : checkLong(value);
}

function narrow(long: unknown): number | bigint {
  const value = Number(checkLong(long));
  return Number.isSafeInteger(value) ? value : (long as bigint);
}

/** How OpenAPI generators type an int64. It reads back as a number wherever that is exact. */
export const numberOrBigintLeaf: Leaf = {
  type: { kind: 'long' },
  ...convertingDecoder(bigintLeaf, narrow),
  toRow: widen,
  toJson(value) {
    const narrowed = narrow(widen(value));
    return typeof narrowed === 'number' ? narrowed : narrowed.toString();
  },
  parse: (input) => narrow(parseLong(input)),
  writer: (capacity) => convertingWriter(bigintLeaf.writer(capacity), widen),
  packer: (format, type) => convertingPack(bigintLeaf.packer(format, type), widen),
};
