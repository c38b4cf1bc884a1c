// Chromium's DecompressionStream refuses a second gzip member, and pako's Inflate drops one that
// starts a chunk. So this drives zlib's own interface.
import { ZStream, Z_BUF_ERROR, Z_NO_FLUSH, Z_OK, Z_STREAM_END } from 'pako';
import { zlibInflate, zlibInflateInit2, zlibInflateReset } from 'pako';
import { CHUNK_SIZE, badGzip, cutGzip, overlongGzip } from './platform.js';

const GZIP_WINDOW_BITS = 16 + 15;

export class Gunzip {
  readonly #stream = new ZStream();
  #place: 'member' | 'between' | 'padding' = 'member';

  constructor() {
    zlibInflateInit2(this.#stream, GZIP_WINDOW_BITS);
    this.#stream.output = new Uint8Array(CHUNK_SIZE);
  }

  *push(input: Uint8Array): Generator<Uint8Array> {
    const stream = Object.assign(this.#stream, { input, next_in: 0, avail_in: input.length });
    for (;;) {
      if (this.#place !== 'member' && !this.#startsMember(input.subarray(stream.next_in))) return;
      Object.assign(stream, { next_out: 0, avail_out: CHUNK_SIZE });
      const status = zlibInflate(stream, Z_NO_FLUSH);
      if (status !== Z_OK && status !== Z_STREAM_END && status !== Z_BUF_ERROR)
        throw badGzip('malformed', stream.msg);
      if (stream.next_out > 0) yield stream.output.slice(0, stream.next_out);
      if (status === Z_STREAM_END) this.#place = 'between';
      else if (stream.avail_out > 0) return;
    }
  }

  end(): void {
    if (this.#place === 'member') throw cutGzip();
  }

  #startsMember(rest: Uint8Array): boolean {
    if (rest.length === 0) return false;
    if (this.#place === 'padding' || rest[0] === 0) {
      if (rest.some((byte) => byte !== 0)) throw overlongGzip();
      this.#place = 'padding';
      return false;
    }
    zlibInflateReset(this.#stream);
    this.#place = 'member';
    return true;
  }
}
