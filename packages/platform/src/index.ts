import { isAscii, isUtf8 } from 'node:buffer';
import { basename, dirname } from 'node:path';
import { Readable, pipeline, promises } from 'node:stream';
import * as zlib from 'node:zlib';
import { bytesOf } from '#encoder';
import { CHUNK_SIZE, badGzip, cutGzip, overlongGzip, pipeToWeb } from './platform.js';
import type { Platform } from './platform.js';

export { defaultFetch } from './fetch.js';
export { CHUNK_SIZE, type ByteSink, type Fetch } from './platform.js';

export const platform: Platform = {
  zlib,
  gunzip,
  deflateBlocks: (bytes) =>
    zlib.deflateRawSync(bytes, { finishFlush: zlib.constants.Z_SYNC_FLUSH }),
  isAscii,
  isUtf8,
  basename,
  dirname,
  pipe: (chunks, stream) =>
    'getWriter' in stream
      ? pipeToWeb(chunks, stream as WritableStream<Uint8Array>)
      : promises.pipeline(chunks, stream as NodeJS.WritableStream),
  warn: (message, code) => process.emitWarning(message, { type: 'RowsmithWarning', code }),
};

async function* gunzip(
  chunks: AsyncIterable<Uint8Array>,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array, void> {
  let [size, filledSize] = [0, 0];
  async function* counted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      const last = chunk.findLastIndex((byte) => byte !== 0);
      if (last >= 0) filledSize = size + last + 1;
      size += chunk.length;
      yield chunk;
    }
  }
  const stream = pipeline(
    Readable.from(counted(), { highWaterMark: 1 }),
    zlib.createGunzip({ chunkSize: CHUNK_SIZE }),
    () => undefined,
  );
  signal.addEventListener('abort', () => stream.destroy());
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) yield bytesOf(chunk);
    // zlib stops without a word at the first zero after a member.
    if (filledSize > stream.bytesWritten) throw overlongGzip();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!String(code).startsWith('Z_')) throw error;
    throw code === 'Z_BUF_ERROR' ? cutGzip() : badGzip('malformed', message);
  }
}
