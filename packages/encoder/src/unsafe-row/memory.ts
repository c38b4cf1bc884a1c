/** One buffer under each view that a row needs. Positions count bytes, whichever the view. */
export class Memory {
  // Declared only: a field that starts out undefined costs a check at every use.
  declare buffer: ArrayBuffer;
  declare bytes: Uint8Array;
  declare view: DataView;
  declare halves: Int32Array;
  /** Several times faster than `view.getBigInt64`. */
  declare longs: BigInt64Array;

  constructor(size: number) {
    this.allocate(size);
  }

  /** Moves to a new buffer of zeros. `size` is a multiple of 8. */
  protected allocate(size: number): void {
    const buffer = new ArrayBuffer(size);
    this.buffer = buffer;
    this.bytes = new Uint8Array(buffer);
    this.view = new DataView(buffer);
    this.halves = new Int32Array(buffer);
    this.longs = new BigInt64Array(buffer);
  }
}
