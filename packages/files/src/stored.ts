import { open, type FileHandle } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { ReadableStream } from 'node:stream/web';
import { bytesOf, isBytes } from '#encoder';
import { describeValue, formatError } from '#errors';
import type { RandomAccess } from '#formats';
import { CHUNK_SIZE, type Chunks } from './chunks.js';
import { VanishedError, type Part } from './parts.js';
import { isNotFound } from './paths.js';

/** The bytes of one part as they are stored: in a file, in memory or in a stream. */
export interface Stored {
  readonly chunks: Chunks;
  /** Absent for a stream or a pipe, which may be slow, and may never end. */
  readonly whole: RandomAccess | undefined;
  /** Never waits for bytes that have not arrived. */
  close(): Promise<void>;
}

type OnBytes = ((count: number) => void) | undefined;

export async function openStored(part: Part, onBytes: OnBytes): Promise<Stored> {
  const { content } = part;
  if (content) return isBytes(content) ? inMemory(content) : streamed(content);
  const handle = await open(part.copy ?? part.file ?? '').catch((cause: unknown) => {
    throw part.stats && isNotFound(cause) ? new VanishedError(part.file ?? '', cause) : cause;
  });
  const stats = await handle.stat();
  const chunks = fileChunks(handle, onBytes);
  if (!stats.isFile()) {
    // Closing waits for a read that is under way, which on a pipe may be for ever.
    const close = (): Promise<void> => {
      handle.close().catch(ignore);
      return Promise.resolve();
    };
    return { chunks, whole: undefined, close };
  }
  const read: RandomAccess['read'] = (start, end) => readRange(handle, start, end, onBytes);
  return { chunks, whole: { size: stats.size, read }, close: () => handle.close() };
}

export function rangesOf(bytes: Uint8Array): RandomAccess {
  const plain = bytesOf(bytes);
  return { size: plain.length, read: (start, end) => Promise.resolve(plain.subarray(start, end)) };
}

function inMemory(bytes: Uint8Array): Stored {
  const whole = rangesOf(bytes);
  async function* chunks(): Chunks {
    for (let at = 0; at < whole.size; at += CHUNK_SIZE) yield await whole.read(at, at + CHUNK_SIZE);
  }
  return { chunks: chunks(), whole, close: () => Promise.resolve() };
}

function streamed(content: AsyncIterable<unknown>): Stored {
  if (content instanceof Readable && content.readableEnded && content.readableDidRead)
    throw new TypeError('the stream has been read already; open a new one for each read');
  // A web stream's iterator cannot be cancelled while it waits, but its Node counterpart can.
  const stream = content instanceof ReadableStream ? Readable.fromWeb(content) : content;
  const iterator = stream[Symbol.asyncIterator]();
  let isWaiting = false;
  async function* pieces(): AsyncGenerator {
    for (;;) {
      isWaiting = true;
      const next = await iterator.next().finally(() => (isWaiting = false));
      if (next.done) return;
      yield next.value;
    }
  }
  return {
    chunks: asBytes(pieces()),
    whole: undefined,
    async close() {
      // An iterator's `return` queues behind the `next` that is under way.
      const closing = Promise.resolve(iterator.return?.());
      if (isWaiting) {
        closing.catch(ignore);
        if (stream instanceof Readable) stream.destroy();
      } else {
        await closing;
      }
    },
  };
}

function ignore(): void {}

async function* asBytes(pieces: AsyncIterable<unknown>): Chunks {
  let isFirst = true;
  let highSurrogate = '';
  for await (const piece of pieces) {
    if (!isBytes(piece) && typeof piece !== 'string') {
      throw new TypeError(`a stream must give bytes or text, not ${describeValue(piece)}`);
    }
    if (piece.length === 0) continue;
    let bytes = piece;
    if (typeof bytes === 'string') {
      // Text is decoded already. A byte order mark keeps `encoding` from decoding it again.
      const text = (isFirst && !bytes.startsWith('\ufeff') ? '\ufeff' : highSurrogate) + bytes;
      highSurrogate = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
      const whole = text.slice(0, text.length - highSurrogate.length);
      if (!whole.isWellFormed()) throw loneSurrogate();
      bytes = Buffer.from(whole);
    } else if (highSurrogate !== '') {
      throw loneSurrogate();
    }
    isFirst = false;
    // A stream may fill the same buffer again.
    for (let at = 0; at < bytes.length; at += CHUNK_SIZE)
      yield bytesOf(bytes).slice(at, at + CHUNK_SIZE);
  }
  if (highSurrogate !== '') throw loneSurrogate();
}

function loneSurrogate(): Error {
  return formatError('the text cannot be read', 'malformed', 'it has half of a surrogate pair');
}

async function* fileChunks(handle: FileHandle, onBytes: OnBytes): Chunks {
  for (;;) {
    const chunk = new Uint8Array(CHUNK_SIZE);
    const { bytesRead } = await handle.read(chunk, 0, chunk.length, null);
    if (bytesRead === 0) return;
    onBytes?.(bytesRead);
    yield chunk.subarray(0, bytesRead);
  }
}

export async function readRange(
  handle: FileHandle,
  start: number,
  end: number,
  onBytes?: OnBytes,
): Promise<Uint8Array> {
  const bytes = new Uint8Array(end - start);
  for (let filled = 0; filled < bytes.length;) {
    const { bytesRead } = await handle.read(
      bytes,
      filled,
      Math.min(bytes.length - filled, 2 ** 30),
      start + filled,
    );
    if (bytesRead === 0)
      throw formatError(
        'the data cannot be read',
        'truncated',
        'the file shrank while it was read',
      );
    filled += bytesRead;
  }
  onBytes?.(bytes.length);
  return bytes;
}
