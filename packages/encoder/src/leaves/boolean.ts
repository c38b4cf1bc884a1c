import { BitSet, bitAt } from '../columns/buffers.js';
import { withLayout, type Column } from '../columns/column.js';
import type { ColumnWriter } from '../converter.js';
import { expected } from '../fault.js';
import { sameInEveryForm, storedAs, type Leaf } from './leaf.js';

function checkBoolean(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw expected('a boolean', value);
}

class BooleanWriter implements ColumnWriter {
  readonly #bits = new BitSet();
  #length = 0;

  write(value: unknown): void {
    if (checkBoolean(value)) this.#bits.set(this.#length);
    this.#length++;
  }

  pad(): void {
    this.#length++;
  }

  finish(): Column {
    return { layout: 'bits', length: this.#length, bits: this.#bits.toBitmap(this.#length) };
  }
}

export const booleanLeaf: Leaf = {
  type: { kind: 'boolean' },
  ...sameInEveryForm(checkBoolean),
  screen: (input) => typeof input === 'boolean' || expected('a boolean', input),
  writer: () => new BooleanWriter(),
  reader(column) {
    const { bits } = withLayout(column, 'bits');
    return { read: (index) => bitAt(bits, index) };
  },
  ...storedAs('boolean', checkBoolean),
};
