import { crc32, constants, deflateRawSync } from 'node:zlib';
import { bytesOf } from '#encoder';

const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);

/** Makes one gzip stream of pieces that are each deflated alone, so that an idle file holds no memory. */
export class Gzip {
  #checksum = 0;
  #size = 0;
  #header = [GZIP_HEADER];

  write(bytes: Uint8Array): Uint8Array[] {
    this.#checksum = crc32(bytes, this.#checksum);
    this.#size += bytes.length;
    return [
      ...this.#header.splice(0),
      deflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }),
    ];
  }

  end(): Uint8Array[] {
    return [
      ...this.#header.splice(0),
      deflateRawSync(''),
      bytesOf(Uint32Array.of(this.#checksum, this.#size)),
    ];
  }
}
