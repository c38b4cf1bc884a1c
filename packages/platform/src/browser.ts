import CRC32 from 'crc-32';
import { Deflate, Z_SYNC_FLUSH, deflateRaw, gzip } from 'pako';
import { formatError } from '#errors';
import { concatBytes } from '#formats';
import { Gunzip } from './gunzip.js';
import { inflateRaw } from './inflate.js';
import { pipeToWeb, type Fetch, type Platform } from './platform.js';

export { CHUNK_SIZE, type ByteSink, type Fetch } from './platform.js';

export const platform: Platform = {
  zlib: {
    constants: { BROTLI_PARAM_QUALITY: 0 },
    crc32: (bytes, start) => CRC32.buf(bytes, start) >>> 0,
    gzipSync: (bytes) => gzip(bytes),
    gunzipSync(bytes, { maxOutputLength }) {
      const [gunzip, chunks] = [new Gunzip(), [] as Uint8Array[]];
      let size = 0;
      for (const chunk of gunzip.push(bytes)) {
        if ((size += chunk.length) > maxOutputLength)
          throw new RangeError('it holds more than it claims');
        chunks.push(chunk);
      }
      gunzip.end();
      return concatBytes(chunks);
    },
    deflateRawSync: (bytes) => deflateRaw(bytes),
    inflateRawSync: (bytes, { maxOutputLength }) => inflateRaw(bytes, maxOutputLength),
    brotliCompressSync: noBrotli,
    brotliDecompressSync: noBrotli,
  },
  async *gunzip(chunks) {
    const gunzip = new Gunzip();
    for await (const chunk of chunks) yield* gunzip.push(chunk);
    gunzip.end();
  },
  deflateBlocks(bytes) {
    const deflate = new Deflate({ raw: true });
    deflate.push(bytes, Z_SYNC_FLUSH);
    return concatBytes(deflate.chunks);
  },
  isAscii(bytes) {
    let bits = 0;
    for (let at = 0; at < bytes.length; at++) bits |= bytes[at];
    return bits < 0x80;
  },
  isUtf8(bytes) {
    try {
      return (new TextDecoder('utf-8', { fatal: true }).decode(bytes), true);
    } catch {
      return false;
    }
  },
  basename: (path) => path.slice(path.lastIndexOf('/') + 1),
  dirname: (path) => path.slice(0, Math.max(0, path.lastIndexOf('/'))),
  pipe: (chunks, stream) => pipeToWeb(chunks, stream as WritableStream<Uint8Array>),
  warn: (message, code) => console.warn(`rowsmith [${code}]: ${message}`),
};

export const defaultFetch: Fetch = (url, init) => fetch(url, init);

function noBrotli(): never {
  throw formatError('Brotli needs Node', 'unsupported_type', 'in a browser, use another codec');
}
