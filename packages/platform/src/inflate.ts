// pako's own `inflateRaw` has no limit on its output, so this drives zlib's interface.
import { ZStream, Z_BUF_ERROR, Z_NO_FLUSH, Z_OK, Z_STREAM_END } from 'pako';
import { zlibInflate, zlibInflateInit2 } from 'pako';
import { concatBytes } from '#formats';
import { CHUNK_SIZE } from './platform.js';

const RAW_WINDOW_BITS = -15;

/** It fails as Node's `inflateRawSync` does. */
export function inflateRaw(input: Uint8Array, limit: number): Uint8Array {
  const stream = Object.assign(new ZStream(), { input, next_in: 0, avail_in: input.length });
  zlibInflateInit2(stream, RAW_WINDOW_BITS);
  const chunks: Uint8Array[] = [];
  for (let size = 0; ;) {
    const output = new Uint8Array(CHUNK_SIZE);
    Object.assign(stream, { output, next_out: 0, avail_out: CHUNK_SIZE });
    const status = zlibInflate(stream, Z_NO_FLUSH);
    if (status !== Z_OK && status !== Z_STREAM_END && status !== Z_BUF_ERROR)
      throw new Error(stream.msg);
    if ((size += stream.next_out) > limit)
      throw Object.assign(new RangeError('it holds too much'), { code: 'ERR_BUFFER_TOO_LARGE' });
    chunks.push(output.subarray(0, stream.next_out));
    if (status === Z_STREAM_END) return concatBytes(chunks);
    if (stream.avail_out > 0) throw new Error('unexpected end of file');
  }
}
