import { formatError } from '#errors';
import type { Pack } from '../row-format.js';
import { MAX_ROW_SIZE, padded } from './layout.js';
import { Memory } from './memory.js';

/** Rows are views on a slab, since a buffer costs more than a row does. One kept row pins this much. */
const SLAB_SIZE = 32_768;

/** With less room than this, a row is likely to outgrow the slab. */
const LEAST_ROOM = 1024;

/** Where rows are written. All that lies past `cursor` is zero, so nobody has to write padding. */
class Output extends Memory {
  /** The end of what has been written. */
  cursor = 0;
  /** The start of the struct whose fields are being written. */
  struct = 0;
  isBusy = false;
  /** For a row that a getter or a codec writes in the middle of this one. */
  inner: Output | undefined;
  #rowStart = 0;

  /** Makes room for `size` bytes at the cursor, and returns that. Read the views only afterwards. */
  reserve(size: number): number {
    const { cursor } = this;
    if (cursor + size > this.bytes.length) this.#grow(cursor + size);
    return cursor;
  }

  /** `reserve`, and moves the cursor past those bytes. */
  claim(size: number): number {
    const start = this.reserve(size);
    this.cursor = start + size;
    return start;
  }

  row(pack: Pack, value: unknown): Uint8Array {
    // A slab that a caller has transferred has no length, so it is replaced too.
    if (this.cursor + LEAST_ROOM > this.bytes.length) this.#renew(SLAB_SIZE);
    const start = (this.#rowStart = this.cursor);
    try {
      pack(value, start);
      if (this.bytes.length === SLAB_SIZE) {
        return new Uint8Array(this.buffer, start, this.cursor - start);
      }
      return this.bytes.slice(start, this.cursor);
    } catch (thrown) {
      if (this.bytes.length === SLAB_SIZE) this.bytes.fill(0, (this.cursor = start));
      throw thrown;
    } finally {
      if (this.bytes.length > SLAB_SIZE) this.#renew(SLAB_SIZE);
    }
  }

  #renew(size: number): void {
    this.allocate(size);
    this.cursor = 0;
  }

  /** The row keeps its position, because the enclosing containers hold on to theirs. */
  #grow(needed: number): void {
    if (needed > MAX_ROW_SIZE) {
      throw formatError('the value is too large', 'limit', 'its row could pass 2 GiB; split it up');
    }
    const row = this.bytes.subarray(this.#rowStart, this.cursor);
    this.allocate(Math.min(Math.max(padded(needed), 2 * this.bytes.length), MAX_ROW_SIZE));
    this.bytes.set(row, this.#rowStart);
  }
}

/** Where the current row goes. It is shared because generated code hands a writer only its value. */
export let output: Output = new Output(0);

export function packRow(pack: Pack, value: unknown): Uint8Array {
  const outer = output;
  const own = outer.isBusy ? (output = outer.inner ??= new Output(0)) : outer;
  own.isBusy = true;
  try {
    return own.row(pack, value);
  } finally {
    own.isBusy = false;
    if (own !== outer) output = outer;
  }
}
