import { formatError, type FormatError } from '#errors';

export const CHECKSUM_FAILS = 'its checksum fails, so the file is damaged; get another copy';

/** Reads the header fields of a compressed frame, and words its errors. */
export class FrameReader {
  readonly #bytes: Uint8Array;
  readonly #codec: string;
  #position = 0;

  constructor(bytes: Uint8Array, codec: string) {
    this.#bytes = bytes;
    this.#codec = codec;
  }

  get position(): number {
    return this.#position;
  }

  get isAtEnd(): boolean {
    return this.#position === this.#bytes.length;
  }

  take(size: number): Uint8Array {
    if (this.#position + size > this.#bytes.length) throw this.broken('it is cut short');
    return this.#bytes.subarray(this.#position, (this.#position += size));
  }

  /** An unsigned little-endian integer. */
  uint(size: number): number {
    return this.take(size).reduceRight((value, byte) => value * 256 + byte, 0);
  }

  /** Reads a checksum of `size` bytes. */
  verify(size: number, computed: number): void {
    if (this.uint(size) !== computed) throw this.broken(CHECKSUM_FAILS);
  }

  broken(message: string): FormatError {
    return formatError(`the ${this.#codec} data cannot be read`, 'malformed', message);
  }
}
