import { formatError, type IssueCode, type Warning } from '#errors';
import type { Zlib } from '#formats';

/** Small enough that a batch's bytes and columns stay in the processor's cache. */
export const CHUNK_SIZE = 2 ** 18;

/** What differs between Node and a browser. A bundler picks one by the conditions of `#platform`. */
export interface Platform {
  readonly zlib: Zlib;
  /** Of any number of gzip members. `signal` frees what it holds. */
  readonly gunzip: (
    chunks: AsyncIterable<Uint8Array>,
    signal: AbortSignal,
  ) => AsyncGenerator<Uint8Array, void>;
  /** Deflate blocks that stand alone, and that more blocks may follow. */
  readonly deflateBlocks: (bytes: Uint8Array) => Uint8Array;
  readonly isAscii: (bytes: Uint8Array) => boolean;
  readonly isUtf8: (bytes: Uint8Array) => boolean;
  readonly basename: (path: string) => string;
  readonly dirname: (path: string) => string;
  /** Ends the stream after the last chunk, and aborts it after an error. */
  readonly pipe: (chunks: AsyncIterable<Uint8Array>, stream: ByteSink) => Promise<void>;
  readonly warn: (message: string, code: Warning['code']) => void;
}

export type Fetch = (
  url: string,
  init: { headers: Record<string, string>; signal: AbortSignal },
) => Promise<Response>;

/** A web `WritableStream`, or a `Writable` of Node. */
export type ByteSink = { getWriter(): unknown } | { write(bytes: Uint8Array): unknown };

export function badGzip(code: IssueCode, message: string): Error {
  return formatError('the gzip data cannot be read', code, message);
}

export const cutGzip = (): Error => badGzip('truncated', 'it is cut short');

export const overlongGzip = (): Error => badGzip('malformed', 'more follows the zeros at its end');

export async function pipeToWeb(
  chunks: AsyncIterable<Uint8Array>,
  stream: WritableStream<Uint8Array>,
): Promise<void> {
  const writer = stream.getWriter();
  try {
    for await (const chunk of chunks) await writer.write(chunk);
    await writer.close();
  } catch (error) {
    await writer.abort(error).catch(() => undefined);
    throw error;
  } finally {
    writer.releaseLock();
  }
}
