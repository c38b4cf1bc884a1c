import { bytesOf } from '../columns/buffers.js';
import { collect } from '../fault.js';
import type { Blocks } from '../row-format.js';
import { input } from './input.js';
import { WORD, arrayHeadSize, nullBitsSize } from './layout.js';
import { output } from './output.js';
import { itemReader } from './readers.js';

export const UNSAFE_BLOCKS: Blocks = {
  blockPacker: (check, packItems) => (value, slot) => {
    const block = check(value);
    // Equal rows must have equal bytes, and a NaN has many forms.
    if ((block as Float64Array).includes(NaN)) return packItems(block, slot);
    const base = output.claim(arrayHeadSize(block.length, block.BYTES_PER_ELEMENT));
    output.halves[base >> 2] = block.length;
    output.bytes.set(bytesOf(block), base + WORD + nullBitsSize(block.length));
    return undefined;
  },

  blockUnpacker({ elementType }, item, Type) {
    const { open, read } = itemReader(this, item, elementType);
    return (base, end) => {
      const count = open(base, end);
      const first = base + WORD + nullBitsSize(count);
      for (let at = base + WORD; at < first; at += 4) {
        if (input.halves[at >> 2] !== 0)
          return new Type(collect(count, (index) => read(base, end, count, index)));
      }
      return new Type(input.bytes.slice(first, first + count * Type.BYTES_PER_ELEMENT).buffer);
    };
  },
};
