import { viewOf } from '../column-ops.js';
import type { PlainValues } from './write-page.js';

/** An index has 16 bits. */
const MAX_ENTRIES = 2 ** 16;

/** A reader holds a dictionary for as long as it reads the row group. */
const MAX_BYTES = 2 ** 21;

/** Values that collide this often are too slow to look up, so they count as not fitting. */
const MAX_PROBES = 128;

/** The distinct values of a column chunk. They are compared as bytes, which keeps -0 apart from 0. */
export class Dictionary {
  #count = 0;
  #bytes = new Uint8Array(64);
  #view = viewOf(this.#bytes);
  /** Entry `i` lies from `#offsets[i]` to `#offsets[i + 1]`. */
  #offsets = new Int32Array(9);
  /** Open addressing, at most half full. Each slot is a hash, and then an index plus one. */
  #table = new Int32Array(32);

  /** What its page holds. */
  get values(): PlainValues {
    return { count: this.#count, bytes: this.#bytes.subarray(0, this.#offsets[this.#count]) };
  }

  /** The index of each value, or nothing if they do not fit. All are `width` bytes, if it is given. */
  encode({ count, bytes }: PlainValues, width: number | undefined): Uint16Array | undefined {
    const view = viewOf(bytes);
    const indexes = new Uint16Array(count);
    const before = this.#count;
    for (let at = 0, start = 0; at < count; at++) {
      const size = width ?? 4 + view.getInt32(start, true);
      const index = size > MAX_BYTES ? -1 : this.#indexOf(view, start, size);
      if (index < 0) {
        // The table is now out of date, so no more can be encoded.
        this.#count = before;
        return undefined;
      }
      indexes[at] = index;
      start += size;
    }
    return indexes;
  }

  /** The inverse of `encode`. */
  decode(indexes: Uint16Array): PlainValues {
    const offsets = this.#offsets;
    let total = 0;
    for (let at = 0; at < indexes.length; at++)
      total += offsets[indexes[at] + 1] - offsets[indexes[at]];
    const bytes = new Uint8Array(total);
    const view = viewOf(bytes);
    for (let at = 0, to = 0; at < indexes.length; at++) {
      const start = offsets[indexes[at]];
      const size = offsets[indexes[at] + 1] - start;
      copy(this.#view, start, view, to, size);
      to += size;
    }
    return { count: indexes.length, bytes };
  }

  #indexOf(view: DataView, start: number, size: number): number {
    const hash = hashOf(view, start, size);
    const table = this.#table;
    for (let probe = 0; probe < MAX_PROBES; probe++) {
      const slot = ((hash + probe) << 1) & (table.length - 1);
      const index = table[slot + 1] - 1;
      if (index < 0) {
        table[slot] = hash;
        table[slot + 1] = this.#count + 1;
        return this.#append(view, start, size);
      }
      if (table[slot] !== hash) continue;
      const from = this.#offsets[index];
      if (this.#offsets[index + 1] - from === size && isSame(this.#view, from, view, start, size))
        return index;
    }
    return -1;
  }

  #append(view: DataView, start: number, size: number): number {
    const from = this.#offsets[this.#count];
    if (this.#count === MAX_ENTRIES || from + size > MAX_BYTES) return -1;
    if (from + size > this.#bytes.length) {
      const bytes = new Uint8Array(2 * (from + size));
      bytes.set(this.#bytes);
      this.#bytes = bytes;
      this.#view = viewOf(bytes);
    }
    if (this.#count + 1 === this.#offsets.length) this.#grow();
    copy(view, start, this.#view, from, size);
    this.#offsets[this.#count + 1] = from + size;
    return this.#count++;
  }

  #grow(): void {
    const capacity = Math.min(4 * this.#count, MAX_ENTRIES);
    const offsets = new Int32Array(capacity + 1);
    offsets.set(this.#offsets);
    const old = this.#table;
    const table = new Int32Array(4 * capacity);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & (table.length - 1);
      while (table[slot + 1] !== 0) slot = (slot + 2) & (table.length - 1);
      table[slot] = old[from];
      table[slot + 1] = old[from + 1];
    }
    this.#offsets = offsets;
    this.#table = table;
  }
}

// A value has at least four bytes, so these go by words, of which the last may overlap another.

function hashOf(view: DataView, start: number, size: number): number {
  const last = start + size - 4;
  let hash = 0;
  for (let at = start; at < last; at += 4) hash = mix(hash ^ view.getInt32(at, true));
  return mix(mix(hash ^ view.getInt32(last, true)));
}

function mix(word: number): number {
  const product = Math.imul(word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function isSame(a: DataView, aStart: number, b: DataView, bStart: number, size: number): boolean {
  const last = size - 4;
  for (let at = 0; at < last; at += 4)
    if (a.getInt32(aStart + at, true) !== b.getInt32(bStart + at, true)) return false;
  return a.getInt32(aStart + last, true) === b.getInt32(bStart + last, true);
}

function copy(
  from: DataView,
  fromStart: number,
  to: DataView,
  toStart: number,
  size: number,
): void {
  const last = size - 4;
  for (let at = 0; at < last; at += 4)
    to.setInt32(toStart + at, from.getInt32(fromStart + at, true), true);
  to.setInt32(toStart + last, from.getInt32(fromStart + last, true), true);
}
