import { Readable, pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { bytesOf, isBytes } from '#encoder';
import { describeValue, formatError } from '#errors';
import { concatBytes } from '#formats';

/** Small enough that a batch's bytes and columns stay in the processor's cache. */
export const CHUNK_SIZE = 2 ** 18;

export type Chunks = AsyncGenerator<Uint8Array, void>;

export async function* chunksOf(content: Uint8Array | AsyncIterable<unknown>): Chunks {
  for await (const piece of isBytes(content) ? [content] : content) {
    if (!isBytes(piece) && typeof piece !== 'string') {
      throw new TypeError(`a stream must give bytes or text, not ${describeValue(piece)}`);
    }
    const bytes = bytesOf(typeof piece === 'string' ? Buffer.from(piece) : piece);
    for (let at = 0; at < bytes.length; at += CHUNK_SIZE) {
      // A stream may fill the same buffer again.
      yield isBytes(content)
        ? bytes.subarray(at, at + CHUNK_SIZE)
        : bytes.slice(at, at + CHUNK_SIZE);
    }
  }
}

/** At least the first `size` bytes, if there are that many, and then all of the stream again. */
export async function peek(
  chunks: Chunks,
  size: number,
): Promise<{ head: Uint8Array; all: Chunks }> {
  const parts: Uint8Array[] = [];
  for (let length = 0; length < size;) {
    const next = await chunks.next();
    if (next.done) break;
    parts.push(next.value);
    length += next.value.length;
  }
  const head = parts.length === 1 ? parts[0] : concatBytes(parts);
  async function* all(): Chunks {
    if (head.length > 0) yield head;
    yield* chunks;
  }
  return { head, all: all() };
}

export async function* gunzip(chunks: Chunks): Chunks {
  const stream = pipeline(
    Readable.from(chunks, { highWaterMark: 1 }),
    createGunzip({ chunkSize: CHUNK_SIZE }),
    () => undefined,
  );
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) yield bytesOf(chunk);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    const isCut = code === 'Z_BUF_ERROR';
    throw formatError(
      'the gzip data cannot be read',
      isCut ? 'truncated' : 'malformed',
      isCut ? 'it is cut short' : message,
    );
  }
}

export async function gather(chunks: Chunks): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  return concatBytes(parts);
}
