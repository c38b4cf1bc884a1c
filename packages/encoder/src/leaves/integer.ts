import { withLayout, type Column } from '../columns/column.js';
import { FixedWriter, NumberWriter } from '../columns/writers.js';
import type { ColumnReader } from '../converter.js';
import { expected, type Fault } from '../fault.js';
import { input } from '../unsafe-row/input.js';
import { output } from '../unsafe-row/output.js';
import { sameInEveryForm, type Leaf } from './leaf.js';

export function notAnInteger(value: unknown, min: number, max: number): Fault {
  const what = `a whole number from ${min} to ${max}`;
  if (typeof value !== 'number') return expected(what, value);
  return expected(what, value, Number.isInteger(value) ? 'out_of_range' : 'invalid_value');
}

/** Checks for a signed integer of so many bits. -0 passes, as 0. */
function integerCheck(bits: number): (value: unknown) => number {
  const spare = 32 - bits;
  return (value) => {
    if (typeof value === 'number' && (value << spare) >> spare === value) return value | 0;
    throw notAnInteger(value, -(2 ** (bits - 1)), 2 ** (bits - 1) - 1);
  };
}

function integerScreen(bits: number): Leaf['screen'] {
  const [min, max] = [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1];
  return (input) =>
    typeof input === 'number' && Number.isInteger(input) && input >= min && input <= max
      ? true
      : notAnInteger(input, min, max);
}

const checkTinyInt = integerCheck(8);
const checkSmallInt = integerCheck(16);
const checkInt = integerCheck(32);

export function numberReader(column: Column): ColumnReader {
  const { values } = withLayout(column, 'number');
  return { read: (index) => values[index] };
}

export const tinyIntLeaf: Leaf = {
  type: { kind: 'byte' },
  ...sameInEveryForm(checkTinyInt),
  screen: integerScreen(8),
  writer: (capacity) => new NumberWriter(new Int8Array(capacity), checkTinyInt),
  reader: numberReader,
  packer: () => (value, slot) => {
    output.bytes[slot] = checkTinyInt(value);
  },
  unpacker: () => (slot) => input.view.getInt8(slot),
};

export const smallIntLeaf: Leaf = {
  type: { kind: 'short' },
  ...sameInEveryForm(checkSmallInt),
  screen: integerScreen(16),
  writer: (capacity) => new NumberWriter(new Int16Array(capacity), checkSmallInt),
  reader: numberReader,
  packer: () => (value, slot) => {
    output.view.setInt16(slot, checkSmallInt(value), true);
  },
  unpacker: () => (slot) => input.view.getInt16(slot, true),
};

class IntWriter extends FixedWriter<Int32Array> {
  write(value: unknown): void {
    const slot = this.claim();
    this.values[slot] = checkInt(value);
  }
}

export const intLeaf: Leaf = {
  type: { kind: 'integer' },
  ...sameInEveryForm(checkInt),
  screen: integerScreen(32),
  writer: (capacity) => new IntWriter(new Int32Array(capacity)),
  reader(column) {
    // Not `numberReader`: a load that has seen only one kind of array is faster.
    const { values } = withLayout(column, 'number');
    return { read: (index) => values[index] };
  },
  packer: () => (value, slot) => {
    output.halves[slot >> 2] = checkInt(value);
  },
  unpacker: () => (slot) => input.halves[slot >> 2],
};
