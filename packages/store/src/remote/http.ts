import { reasonOf, splitLogin } from '#errors';
import { defaultFetch } from '#platform';
import { percentDecoded, type Location } from '../location.js';
import { isNotFound, notFound } from '../store.js';
import type { FileInfo, Located, Store, StoreOptions } from '../store.js';
import { openRemote, parseContentRange, rangeHeader } from './download.js';
import type { ByteRange, Reply } from './download.js';
import { remoteError } from './errors.js';
import { Transient, retriable, retrying } from './retry.js';

const TRANSIENT_STATUSES = [408, 429, 500, 502, 503, 504];

const FIRST_BYTE = { start: 0, end: 1 };

/** A store of the one file at a URL. Its path has neither the credentials nor the query. */
export function locateHttp({ text, prefix }: Location, options: StoreOptions): Located {
  if (!URL.canParse(text)) throw new TypeError(`what follows ${prefix} is no valid URL`);
  const url = new URL(text);
  const path = url.origin + percentDecoded(url.pathname);
  const send = senderTo(url, path, options);
  const get = async (range: ByteRange | undefined, signal: AbortSignal): Promise<Reply> =>
    replyOf(path, await send(range, signal));

  const file: FileInfo = { path, kind: 'file', size: 0, modified: 0, version: '' };
  async function stat(): Promise<FileInfo | undefined> {
    const request = new AbortController();
    try {
      // A signed URL may allow nothing but GET.
      const { size = 0, version = '' } = await retrying(() => get(FIRST_BYTE, request.signal));
      return { ...file, size, version };
    } catch (error) {
      if (isNotFound(error)) return undefined;
      throw error;
    } finally {
      request.abort();
    }
  }
  const store: Store = {
    isRemote: true,
    absolute: (asked) => asked,
    stat: (asked) => (asked === path ? stat() : Promise.resolve(undefined)),
    list: (folder) => Promise.reject(notFound(folder)),
    open: (asked) => (asked === path ? openRemote(path, get) : Promise.reject(notFound(asked))),
  };
  return { store, path, file };
}

type Send = (range: ByteRange | undefined, signal: AbortSignal) => Promise<Response>;

function senderTo(url: URL, path: string, { fetch: request = defaultFetch }: StoreOptions): Send {
  const { href, headers: auth } = splitLogin(url.href);

  return async function send(range, signal): Promise<Response> {
    const headers = { ...auth, ...(range && { range: rangeHeader(range) }) };
    let response: Response;
    try {
      response = await request(href, { headers, signal });
    } catch (error) {
      throw new Transient(path, reasonOf(error));
    }
    const { status } = response;
    if (status === 200 || status === 203 || (status === 206 && rangeOf(response))) return response;
    response.body?.cancel().catch(() => undefined);
    // An empty file has no range, and that of a compressed one is of no use.
    if (range && (status === 206 || status === 416)) return send(undefined, signal);
    if (status === 404 && url.pathname.includes('*'))
      throw remoteError(
        path,
        'HTTP lists no files, so it has no globs',
        status,
        'Give a list of URLs.',
      );
    if (status === 404 || status === 410) throw notFound(path);
    const problem = `the server answered ${status} ${response.statusText}`.trim();
    throw TRANSIENT_STATUSES.includes(status)
      ? new Transient(path, problem)
      : remoteError(path, problem, status);
  };
}

function replyOf(path: string, response: Response): Reply {
  const { headers, status, body, type } = response;
  // From another origin, a browser shows the length, and hides that the body is compressed.
  const length = type === 'cors' || isEncoded(response) ? null : headers.get('content-length');
  const whole = { start: 0, size: length === null ? undefined : Number(length) };
  return {
    ...((status === 206 && rangeOf(response)) || whole),
    version: versionOf(headers),
    isPartial: status === 206,
    body: retriable(path, chunksOf(body)),
  };
}

function rangeOf(response: Response): ReturnType<typeof parseContentRange> {
  return isEncoded(response)
    ? undefined
    : parseContentRange(response.headers.get('content-range') ?? undefined);
}

function isEncoded({ headers }: Response): boolean {
  return (headers.get('content-encoding') ?? 'identity') !== 'identity';
}

/** A strong validator, as in RFC 9110, 8.8. A date is one if the second that it names is over. */
function versionOf(headers: Headers): string | undefined {
  const [tag, modified, date] = ['etag', 'last-modified', 'date'].map((name) => headers.get(name));
  if (tag !== null) return tag.startsWith('W/') ? undefined : tag;
  return modified !== null && Date.parse(modified) < Date.parse(date ?? '') ? modified : undefined;
}

/** Safari cannot iterate a stream, and the body of node-fetch has no reader. */
async function* chunksOf(body: Response['body']): AsyncGenerator<Uint8Array, void> {
  if (body === null) return;
  if (Symbol.asyncIterator in Object(body)) return yield* body as AsyncIterable<Uint8Array, void>;
  const reader = body.getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
}
