import { BitSet, bitAt } from '../columns/buffers.js';
import { withLayout, type Column } from '../columns/column.js';
import type { ColumnWriter } from '../converter.js';
import { expected, fault } from '../fault.js';
import { input } from '../unsafe-row/input.js';
import { output } from '../unsafe-row/output.js';
import { sameInEveryForm, type Leaf } from './leaf.js';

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
  packer: () => (value, slot) => {
    output.bytes[slot] = checkBoolean(value) ? 1 : 0;
  },
  unpacker: () => (slot) => {
    const byte = input.bytes[slot];
    if (byte > 1) throw fault('malformed', `a boolean is stored as 0 or 1, not ${byte}`);
    return byte === 1;
  },
};
