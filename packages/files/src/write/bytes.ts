import { bytesOf } from '#encoder';
import { concatBytes, utf8, type Piece } from '#formats';
import { platform } from '#platform';

const BUFFER_SIZE = 2 ** 20;

const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);

/** An empty deflate block that ends the stream. */
const LAST_BLOCK = Uint8Array.of(3, 0);

/** The bytes of a file, as they are stored, in chunks that are worth a write. */
export function storedBytes(
  lists: AsyncIterable<readonly Piece[]>,
  isGzip: boolean,
): AsyncIterable<Uint8Array> {
  return isGzip ? gzipped(buffered(lists)) : buffered(lists);
}

async function* buffered(lists: AsyncIterable<readonly Piece[]>): AsyncGenerator<Uint8Array> {
  const held: Uint8Array[] = [];
  let size = 0;
  for await (const pieces of lists) {
    for (const piece of pieces) {
      const bytes = typeof piece === 'string' ? utf8(piece) : piece;
      held.push(bytes);
      size += bytes.length;
    }
    if (size < BUFFER_SIZE) continue;
    size = 0;
    yield concatBytes(held.splice(0));
  }
  yield concatBytes(held);
}

/** One gzip stream of chunks that are each deflated alone, so that an idle file holds no memory. */
async function* gzipped(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const header = [GZIP_HEADER];
  let [checksum, size] = [0, 0];
  for await (const bytes of chunks) {
    checksum = platform.zlib.crc32(bytes, checksum);
    size += bytes.length;
    yield* [...header.splice(0), platform.deflateBlocks(bytes)];
  }
  yield concatBytes([LAST_BLOCK, bytesOf(Uint32Array.of(checksum, size))]);
}
