import { Readable } from 'node:stream';
import { ReadableStream } from 'node:stream/web';
import { bytesOf, isBytes } from '#encoder';
import { describeValue, formatError } from '#errors';
import type { RandomAccess } from '#formats';
import { CHUNK_SIZE, isNotFound, type OpenFile } from '#store';
import type { Chunks } from './chunks.js';
import { VanishedError, type Part } from './parts.js';

/** The bytes of one part as they are: in a store, in memory or in a stream. */
export async function openContent(
  { file = '', content }: Part,
  onBytes: ((count: number) => void) | undefined,
): Promise<OpenFile> {
  if (isBytes(content)) return inMemory(content);
  if (Symbol.asyncIterator in content) return streamed(content);
  const opened = await content.store.open(content.info.path).catch((cause: unknown) => {
    throw content.isListed && isNotFound(cause) ? new VanishedError(file, cause) : cause;
  });
  return onBytes ? counted(opened, onBytes) : opened;
}

function counted(file: OpenFile, onBytes: (count: number) => void): OpenFile {
  const { ranges } = file;
  const count = (bytes: Uint8Array): Uint8Array => (onBytes(bytes.length), bytes);
  async function* chunks(): Chunks {
    for await (const chunk of file.chunks) yield count(chunk);
  }
  return {
    chunks: chunks(),
    ranges: ranges && { ...ranges, read: (start, end) => ranges.read(start, end).then(count) },
    close: () => file.close(),
  };
}

export function rangesOf(bytes: Uint8Array): RandomAccess {
  const plain = bytesOf(bytes);
  return { size: plain.length, read: (start, end) => Promise.resolve(plain.subarray(start, end)) };
}

function inMemory(bytes: Uint8Array): OpenFile {
  const ranges = rangesOf(bytes);
  async function* chunks(): Chunks {
    for (let at = 0; at < ranges.size; at += CHUNK_SIZE)
      yield await ranges.read(at, at + CHUNK_SIZE);
  }
  return { chunks: chunks(), ranges, close: () => Promise.resolve() };
}

function streamed(content: AsyncIterable<unknown>): OpenFile {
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
    ranges: undefined,
    async close() {
      // An iterator's `return` queues behind the `next` that is under way.
      const closing = Promise.resolve(iterator.return?.());
      if (isWaiting) {
        closing.catch(() => undefined);
        if (stream instanceof Readable) stream.destroy();
      } else {
        await closing;
      }
    },
  };
}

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
