import { badArrow } from './errors.js';

/**
 * Bounds-checked access to one FlatBuffer. It also counts what is read, since tables that point
 * at each other many times over would otherwise take for ever to walk.
 */
export class FlatBuffer {
  readonly #view: DataView;
  #budget: number;

  constructor(bytes: Uint8Array) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    // Writers may share a string among tables, so an honest walk can exceed the size somewhat.
    this.#budget = 65_536 + 32 * bytes.length;
  }

  get root(): FlatTable {
    return this.tableAt(0);
  }

  /** The table that the offset stored at `position` points to. */
  tableAt(position: number): FlatTable {
    return new FlatTable(this, this.follow(position));
  }

  follow(position: number): number {
    const offset = this.int(position, 4);
    if (offset <= 0) throw badArrow('an offset in its metadata points backwards');
    return position + offset;
  }

  /** A signed little-endian integer. A 64-bit one is exact up to 2^53, which no size can pass. */
  int(position: number, size: 1 | 2 | 4 | 8): number {
    this.claim(position, size);
    if (size === 1) return this.#view.getInt8(position);
    if (size === 2) return this.#view.getInt16(position, true);
    if (size === 4) return this.#view.getInt32(position, true);
    return Number(this.#view.getBigInt64(position, true));
  }

  claim(position: number, size: number): void {
    if (position < 0 || size < 0 || position + size > this.#view.byteLength) {
      throw badArrow('its metadata points outside itself');
    }
    this.#budget -= size;
    if (this.#budget < 0) throw badArrow('its metadata refers to the same parts over and over');
  }
}

/** A table, whose fields are numbered from 0 in the order of their schema. */
export class FlatTable {
  readonly buffer: FlatBuffer;
  readonly #position: number;
  readonly #vtable: number;

  constructor(buffer: FlatBuffer, position: number) {
    this.buffer = buffer;
    this.#position = position;
    this.#vtable = position - buffer.int(position, 4);
  }

  int(field: number, size: 1 | 2 | 4 | 8): number {
    const position = this.positionOf(field);
    return position === undefined ? 0 : this.buffer.int(position, size);
  }

  table(field: number): FlatTable | undefined {
    const position = this.positionOf(field);
    return position === undefined ? undefined : this.buffer.tableAt(position);
  }

  /** Where a vector's first element is, and how many it has. A string is a vector of bytes. */
  vector(field: number, stride: number): { start: number; count: number } {
    const position = this.positionOf(field);
    if (position === undefined) return { start: 0, count: 0 };
    const header = this.buffer.follow(position);
    const count = this.buffer.int(header, 4);
    this.buffer.claim(header + 4, count * stride);
    return { start: header + 4, count };
  }

  /** Where each element of a vector is. */
  elements(field: number, stride: number): number[] {
    const { start, count } = this.vector(field, stride);
    return Array.from({ length: count }, (_, index) => start + index * stride);
  }

  tables(field: number): FlatTable[] {
    return this.elements(field, 4).map((position) => this.buffer.tableAt(position));
  }

  positionOf(field: number): number | undefined {
    const slot = 4 + 2 * field;
    if (slot >= this.buffer.int(this.#vtable, 2)) return undefined;
    const offset = this.buffer.int(this.#vtable + slot, 2);
    return offset === 0 ? undefined : this.#position + offset;
  }
}
