import { Readable, pipeline } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { bytesOf } from '#encoder';
import { formatError, type IssueCode } from '#errors';
import { concatBytes } from '#formats';
import { CHUNK_SIZE } from '#store';

/** How long bytes that have arrived may wait for more, in milliseconds. */
const LINGER = 50;

/** An empty chunk is a pause: the source has no more for now. */
export type Chunks = AsyncGenerator<Uint8Array, void>;

const PAUSE = new Uint8Array(0);

/** Adds the pauses, so that a parser hands on the rows of a slow source as they arrive. */
export async function* withPauses(chunks: Chunks): Chunks {
  for (let due: number | undefined; ;) {
    const next = chunks.next();
    if (due !== undefined && (await isLate(next, due))) {
      yield PAUSE;
      due = undefined;
    }
    const { done, value } = await next;
    if (done) return;
    due ??= performance.now() + LINGER;
    yield value;
  }
}

async function isLate(promise: Promise<unknown>, due: number): Promise<boolean> {
  const timer = new AbortController();
  try {
    const late = delay(Math.max(0, due - performance.now()), true, { signal: timer.signal });
    return await Promise.race([promise.then(() => false), late]);
  } finally {
    timer.abort();
  }
}

/**
 * At least the first `size` bytes, if there are that many, and then all of the stream again.
 * At a pause, fewer will do if they are `enough`.
 */
export async function peek(
  chunks: Chunks,
  size: number,
  enough: (head: Uint8Array) => boolean = () => false,
): Promise<{ head: Uint8Array; all: Chunks }> {
  let head: Uint8Array = PAUSE;
  let isPaused = false;
  while (head.length < size && !isPaused) {
    const next = await chunks.next();
    if (next.done) break;
    isPaused = next.value.length === 0 && enough(head);
    head = head.length === 0 ? next.value : concatBytes([head, next.value]);
  }
  async function* all(): Chunks {
    if (head.length > 0) yield head;
    if (isPaused) yield PAUSE;
    yield* chunks;
  }
  return { head, all: all() };
}

export async function* gunzip(chunks: Chunks, signal: AbortSignal): Chunks {
  let [size, filledSize] = [0, 0];
  async function* counted(): Chunks {
    for await (const chunk of chunks) {
      const last = chunk.findLastIndex((byte) => byte !== 0);
      if (last >= 0) filledSize = size + last + 1;
      size += chunk.length;
      yield chunk;
    }
  }
  const stream = pipeline(
    Readable.from(counted(), { highWaterMark: 1 }),
    createGunzip({ chunkSize: CHUNK_SIZE }),
    () => undefined,
  );
  signal.addEventListener('abort', () => stream.destroy());
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) yield bytesOf(chunk);
    // zlib stops without a word at the first zero after a member.
    if (filledSize > stream.bytesWritten)
      throw badGzip('malformed', 'more follows the zeros at its end');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    throw code === 'Z_BUF_ERROR'
      ? badGzip('truncated', 'it is cut short')
      : badGzip('malformed', message);
  }
}

function badGzip(code: IssueCode, message: string): Error {
  return formatError('the gzip data cannot be read', code, message);
}

export async function allBytes(chunks: Chunks): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  return concatBytes(parts);
}
