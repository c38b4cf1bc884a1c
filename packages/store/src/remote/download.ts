// Reading over a network, for any protocol that can ask for a range of bytes.
import { RowsmithError, oneIssue } from '#errors';
import { concatBytes } from '#formats';
import { CHUNK_SIZE, platform } from '#platform';
import { isNotFound, type OpenFile } from '../store.js';
import { remoteError } from './errors.js';
import { Transient, retrying } from './retry.js';

/** What the first request asks for: enough for a header, and little beside Parquet's columns. */
const HEAD_SIZE = 2 ** 14;

/** From `start`, and up to `end`, which is left out. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** The answer to one request, which may hold more or less than was asked for. */
export interface Reply {
  /** Where its body starts in the file. */
  readonly start: number;
  /** Of the whole file. */
  readonly size: number | undefined;
  /** Absent unless it would show every change. */
  readonly version: string | undefined;
  /** Whether it is the answer to a range, and no server's way to ignore one. */
  readonly isPartial: boolean;
  readonly body: AsyncIterable<Uint8Array>;
}

/** Sends one request. Aborting `signal` must free its connection, however much has been read. */
export type Get = (range: ByteRange | undefined, signal: AbortSignal) => Promise<Reply>;

export function rangeHeader({ start, end }: ByteRange): string {
  return `bytes=${start}-${end - 1}`;
}

/** The start and the size that a `Content-Range` gives. */
export function parseContentRange(text = ''): Pick<Reply, 'start' | 'size'> | undefined {
  const [, start = '', size] = /^bytes (\d+)-\d+\/(\d+)$/i.exec(text) ?? [];
  return start === '' ? undefined : { start: Number(start), size: Number(size) };
}

export async function openRemote(path: string, get: Get): Promise<OpenFile> {
  const download = new Download(path, get);
  const close = (): Promise<void> => Promise.resolve(download.close());
  try {
    const { size, version, isPartial } = await download.begin();
    if (!isPartial || size === undefined || version === undefined)
      return { chunks: download.bytes(0, size ?? Infinity), ranges: undefined, close };

    const head = await download.range(0, Math.min(size, HEAD_SIZE));
    const chunks = async function* (): OpenFile['chunks'] {
      if (head.length > 0) yield head;
      yield* download.bytes(head.length, size);
    };
    const read = async (start: number, end: number): Promise<Uint8Array> =>
      end <= head.length ? head.slice(start, end) : download.range(start, end);
    return { chunks: chunks(), ranges: { size, read, isRemote: true }, close };
  } catch (error) {
    download.close();
    throw error;
  }
}

interface Exchange {
  readonly reply: Reply;
  readonly end: () => void;
}

/** The requests for one version of one file. */
class Download {
  readonly #path: string;
  readonly #get: Get;
  readonly #running = new Set<AbortController>();
  #isClosed = false;
  #first: Pick<Reply, 'size' | 'version'> | undefined;
  /** The first request, until its body is read. */
  #unread: Exchange | undefined;

  constructor(path: string, get: Get) {
    this.#path = path;
    this.#get = get;
  }

  async begin(): Promise<Reply> {
    let first = await retrying(() => this.#send({ start: 0, end: HEAD_SIZE }));
    // Ranges of a file without a version might be of two files.
    if (first.reply.isPartial && first.reply.version === undefined) {
      first.end();
      first = await retrying(() => this.#send(undefined));
    }
    [this.#first, this.#unread] = [first.reply, first];
    return first.reply;
  }

  async range(start: number, end: number): Promise<Uint8Array> {
    const chunks: Uint8Array[] = [];
    for await (const chunk of this.bytes(start, end)) chunks.push(chunk);
    return concatBytes(chunks);
  }

  /**
   * After a dropped connection it asks for the rest. Without a version it has to start again, and
   * then checks that what it skips is what it has given.
   */
  async *bytes(start: number, end: number): OpenFile['chunks'] {
    const hasVersion = this.#first?.version !== undefined;
    const { zlib } = platform;
    for (let at = start, checksum = 0, failures = 0; at < end;) {
      let exchange: Exchange | undefined;
      try {
        const canResume = hasVersion && end < Infinity;
        exchange = await this.#next(canResume ? { start: at, end } : undefined);
        const { reply } = exchange;
        if (reply.start > at) throw remoteError(this.#path, 'the server has sent other bytes');
        const before = at;
        let [skip, skipped] = [at - reply.start, 0];
        for await (const whole of reply.body) {
          const known = whole.subarray(0, skip);
          skip -= known.length;
          if (!hasVersion && known.length > 0) {
            skipped = zlib.crc32(known, skipped);
            if (skip === 0 && skipped !== checksum) throw this.#changed();
          }
          const fresh = whole.subarray(known.length, known.length + end - at);
          for (let from = 0; from < fresh.length; from += CHUNK_SIZE) {
            const chunk = fresh.subarray(from, from + CHUNK_SIZE);
            if (!hasVersion) checksum = zlib.crc32(chunk, checksum);
            [at, failures] = [at + chunk.length, 0];
            yield chunk;
          }
          // A body that is read to its end leaves its connection for the next request.
          if (at === end && !reply.isPartial && end !== reply.size) break;
        }
        if (end === Infinity) {
          if (skip > 0) throw this.#changed();
          return;
        }
        if (at === before) throw new Transient(this.#path, 'the answer ended early');
      } catch (error) {
        if (this.#isClosed || !(error instanceof Transient)) throw error;
        await error.backOff(++failures);
      } finally {
        exchange?.end();
      }
    }
  }

  close(): void {
    this.#isClosed = true;
    for (const request of this.#running) request.abort();
  }

  async #next(range: ByteRange | undefined): Promise<Exchange> {
    const unread = this.#unread;
    this.#unread = undefined;
    if (unread) return unread;
    const exchange = await this.#send(range).catch((error: unknown) => {
      throw isNotFound(error) ? this.#changed() : error;
    });
    const { size, version } = exchange.reply;
    const [oldSize, oldVersion] = [this.#first?.size, this.#first?.version];
    const isResized = size !== undefined && oldSize !== undefined && size !== oldSize;
    if (!isResized && (oldVersion ?? version) === version) return exchange;
    exchange.end();
    throw this.#changed();
  }

  async #send(range: ByteRange | undefined): Promise<Exchange> {
    if (this.#isClosed) throw remoteError(this.#path, 'it has been closed');
    const request = new AbortController();
    const end = (): void => (this.#running.delete(request), request.abort());
    this.#running.add(request);
    try {
      return { reply: await this.#get(range, request.signal), end };
    } catch (error) {
      end();
      throw error;
    }
  }

  #changed(): Error {
    const issues = oneIssue('conflict', 'it was replaced or deleted while it was read');
    return new RowsmithError(`${this.#path} cannot be read`, issues, {
      remedies: ['Read it again.'],
    });
  }
}
