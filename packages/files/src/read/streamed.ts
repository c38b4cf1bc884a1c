// A stream of bytes or text, from Node or from the web, as the content of one file.
import { bytesOf, isBytes } from '#encoder';
import { describeValue, formatError } from '#errors';
import { utf8 } from '#formats';
import { CHUNK_SIZE } from '#platform';
import type { OpenFile } from '#store';
import type { Chunks } from './chunks.js';
import { isStream, type Part } from './parts.js';

/** What is used of Node's `Readable`. */
interface NodeStream {
  readonly readableEnded?: boolean;
  readonly readableDidRead?: boolean;
  destroy?(): void;
}

export function streamed(content: AsyncIterable<unknown> | ReadableStream<unknown>): OpenFile {
  const node = content as NodeStream;
  if (node.readableEnded && node.readableDidRead)
    throw new TypeError('the stream has been read already; open a new one for each read');
  const iterator =
    content instanceof ReadableStream ? readerOf(content) : content[Symbol.asyncIterator]();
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
        node.destroy?.();
      } else {
        await closing;
      }
    },
  };
}

/** A web stream's own iterator cannot be cancelled while it waits, and Safari has none. */
function readerOf(stream: ReadableStream<unknown>): AsyncIterator<unknown> {
  const reader = stream.getReader();
  return {
    next: () => reader.read(),
    async return() {
      // A stream that has failed says so again.
      await reader.cancel().catch(() => undefined);
      return { done: true, value: undefined };
    },
  };
}

export interface Previewed {
  /** What is read of this is kept, and `part` gives it again. */
  readonly preview: Part;
  readonly part: Part;
  readonly close?: () => Promise<void>;
}

/** Lets the start of a part be read twice, even if it is a stream. */
export function previewed(part: Part): Previewed {
  if (!isStream(part.content)) return { preview: part, part };
  const file = streamed(part.content);
  const kept: ReturnType<Chunks['next']>[] = [];
  async function* replay(isLast: boolean): Chunks {
    for (let at = 0; ; at++) {
      const { done, value } = await (isLast
        ? (kept.shift() ?? file.chunks.next())
        : (kept[at] ??= file.chunks.next()));
      if (done) return;
      yield value;
    }
  }
  return {
    preview: { ...part, content: replay(false) },
    part: { ...part, content: replay(true) },
    close: () => file.close(),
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
      bytes = utf8(whole);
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
