import { withLayout, type Column } from '../columns/column.js';
import { FixedWriter, NumberWriter } from '../columns/writers.js';
import type { ColumnReader } from '../converter.js';
import { expected, type Fault } from '../fault.js';
import { sameInEveryForm, storedAs, type Leaf } from './leaf.js';

export function notAnInteger(value: unknown, min: number, max: number): Fault {
  const what = `a whole number from ${min} to ${max}`;
  if (typeof value !== 'number') return expected(what, value);
  return expected(what, value, Number.isInteger(value) ? 'out_of_range' : 'invalid_value');
}

export function numberReader(column: Column): ColumnReader {
  const { values } = withLayout(column, 'number');
  return { read: (index) => values[index] };
}

/** A signed integer as wide as the items of `Type`. -0 passes, as 0. */
function integerLeaf(
  kind: 'byte' | 'short' | 'integer',
  Type: Int8ArrayConstructor | Int16ArrayConstructor | Int32ArrayConstructor,
): Leaf {
  const spare = 32 - 8 * Type.BYTES_PER_ELEMENT;
  const max = 2 ** (31 - spare) - 1;
  const check = (value: unknown): number => {
    if (typeof value === 'number' && (value << spare) >> spare === value) return value | 0;
    throw notAnInteger(value, -max - 1, max);
  };
  return {
    type: { kind },
    ...sameInEveryForm(check),
    screen: (input) =>
      (typeof input === 'number' && (input << spare) >> spare === input) ||
      notAnInteger(input, -max - 1, max),
    writer: (capacity) => new NumberWriter(new Type(capacity), check),
    reader: numberReader,
    ...storedAs(kind, check),
  };
}

export const tinyIntLeaf: Leaf = integerLeaf('byte', Int8Array);
export const smallIntLeaf: Leaf = integerLeaf('short', Int16Array);

const plainInt = integerLeaf('integer', Int32Array);
const checkInt = plainInt.fromRow as (value: unknown) => number;

class IntWriter extends FixedWriter<Int32Array> {
  write(value: unknown): void {
    const slot = this.claim();
    this.values[slot] = checkInt(value);
  }
}

export const intLeaf: Leaf = {
  ...plainInt,
  writer: (capacity) => new IntWriter(new Int32Array(capacity)),
  reader(column) {
    // Not `numberReader`: a load that has seen only one kind of array is faster.
    const { values } = withLayout(column, 'number');
    return { read: (index) => values[index] };
  },
};
