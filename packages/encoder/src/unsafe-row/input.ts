import { fault } from '../fault.js';
import type { Unpack } from '../row-format.js';
import { MAX_ROW_SIZE } from './layout.js';
import { Memory } from './memory.js';

/** A longer row gets a buffer of its own, which is not kept. */
const SCRATCH_SIZE = 16_384;

/** A copy of the row. That is aligned, cannot change, and costs less than new views on the original. */
class Input extends Memory {
  /** The end of the struct whose fields are being read. */
  structEnd = 0;
  /** How many of the row's bytes no part has been charged for. */
  budget = 0;
  isBusy = false;

  /** Parts that shared their bytes could make a short row stand for an enormous value. */
  charge(size: number): void {
    this.budget -= size;
    if (this.budget < 0) throw fault('malformed', 'parts of the row overlap');
  }
}

/** The current row. It is shared because generated code hands a reader only one number. */
export let input: Input = new Input(0);

export function unpackRow(unpack: Unpack, bytes: Uint8Array): unknown {
  const { length } = bytes;
  if (length > MAX_ROW_SIZE) throw fault('malformed', 'no row is longer than 2 GiB');
  if ((length & 7) !== 0) {
    throw fault('truncated', `a row's length is a multiple of 8, but this one has ${length} bytes`);
  }
  if (input.bytes.length === 0 && !input.isBusy) input = new Input(SCRATCH_SIZE);
  const outer = input;
  // A codec or a constructor may read another row in the middle of this one.
  const own = outer.isBusy || length > SCRATCH_SIZE ? (input = new Input(length)) : outer;
  own.isBusy = true;
  try {
    own.bytes.set(bytes);
    own.budget = length;
    return unpack(0, length);
  } finally {
    own.isBusy = false;
    if (own !== outer) input = outer;
  }
}
