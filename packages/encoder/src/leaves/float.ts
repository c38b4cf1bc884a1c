import { withLayout } from '../columns/column.js';
import { FixedWriter, NumberWriter } from '../columns/writers.js';
import { expected, fault, type Fault } from '../fault.js';
import { numberReader } from './integer.js';
import { narrowedScreen, storedAs, type Leaf } from './leaf.js';

/** The numbers that `JSON.stringify` would change, as they are spelt in JSON instead. */
export const SPELLED_NUMBERS: ReadonlyMap<string, number> = new Map([
  ['NaN', NaN],
  ['Infinity', Infinity],
  ['-Infinity', -Infinity],
  ['-0.0', -0],
]);

export function numberToJson(value: number): number | string {
  if (Object.is(value, -0)) return '-0.0';
  return Number.isFinite(value) ? value : String(value);
}

function checkDouble(value: unknown): number {
  if (typeof value === 'number') return value;
  throw expected('a number', value);
}

function parseDouble(input: unknown): number {
  if (typeof input === 'number') return input;
  return checkDouble((typeof input === 'string' ? SPELLED_NUMBERS.get(input) : undefined) ?? input);
}

function screenDouble(input: unknown): true | Fault {
  return (
    typeof input === 'number' || SPELLED_NUMBERS.has(input as string) || expected('a number', input)
  );
}

class DoubleWriter extends FixedWriter<Float64Array> {
  write(value: unknown): void {
    const slot = this.claim();
    this.values[slot] = checkDouble(value);
  }
}

export const doubleLeaf: Leaf = {
  type: { kind: 'double' },
  toRow: checkDouble,
  fromRow: checkDouble,
  toJson: (value) => numberToJson(checkDouble(value)),
  parse: parseDouble,
  screen: screenDouble,
  writer: (capacity) => new DoubleWriter(new Float64Array(capacity)),
  reader(column) {
    // Not `numberReader`: a load that has seen only one kind of array is faster.
    const { values } = withLayout(column, 'number');
    return { read: (index) => values[index] };
  },
  ...storedAs('double', checkDouble),
};

/** Rounds to the nearest float, but never to infinity. */
export function checkFloat(value: unknown): number {
  const double = checkDouble(value);
  const float = Math.fround(double);
  if (Number.isFinite(float) || !Number.isFinite(double)) return float;
  throw fault('out_of_range', `${double} is too large for a Float; declare the field number`);
}

export const floatLeaf: Leaf = {
  type: { kind: 'float' },
  toRow: checkFloat,
  fromRow: checkFloat,
  toJson: (value) => numberToJson(checkFloat(value)),
  parse: (input) => checkFloat(parseDouble(input)),
  screen: narrowedScreen(screenDouble),
  writer: (capacity) => new NumberWriter(new Float32Array(capacity), checkFloat),
  reader: numberReader,
  ...storedAs('float', checkFloat),
};
