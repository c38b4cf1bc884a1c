import { halvesOf } from '../columns/buffers.js';
import { withLayout } from '../columns/column.js';
import { convertingDecoder } from '../columns/readers.js';
import { convertingPack, convertingWriter } from '../columns/writers.js';
import { fault, type Fault } from '../fault.js';
import { input } from '../unsafe-row/input.js';
import { output } from '../unsafe-row/output.js';
import { notAnInteger } from './integer.js';
import type { Leaf } from './leaf.js';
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

/** `halves` views the same memory as `longs`, and spares a good value the making of a bigint. */
function loadSafeInt(longs: BigInt64Array, halves: Int32Array, index: number): number {
  const value = halves[2 * index + 1] * 2 ** 32 + (halves[2 * index] >>> 0);
  return Number.isSafeInteger(value) ? value : longToSafeInt(longs[index]);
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
    const { values } = withLayout(column, 'long');
    const halves = halvesOf(values);
    return { read: (index) => loadSafeInt(values, halves, index) };
  },
  packer: () => (value, slot) => {
    const integer = checkSafeInt(value);
    output.halves[slot >> 2] = integer;
    output.halves[(slot >> 2) + 1] = Math.floor(integer / 2 ** 32);
  },
  unpacker: () => (slot) => loadSafeInt(input.longs, input.halves, slot >> 3),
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
  packer: () => convertingPack(bigintLeaf.packer(), widen),
};
