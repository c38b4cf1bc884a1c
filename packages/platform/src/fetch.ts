// Node's own fetch takes two kinds of cut body for whole: a chunked one with `Connection: close`,
// and a compressed one. So this asks undici for the bytes as they are sent.
import { pipeline } from 'node:stream';
import { ReadableStream } from 'node:stream/web';
import { createBrotliDecompress, createInflate } from 'node:zlib';
import type { Dispatcher } from 'undici';
import type { Fetch } from './platform.js';

const MOST_REDIRECTS = 20;
const SILENCE_MS = 120_000;

/** gzip is left to the reader, which knows it by its first bytes. */
const DECODERS = new Map([
  ['br', createBrotliDecompress],
  ['deflate', createInflate],
]);

let dispatcher: Dispatcher | undefined;

export const defaultFetch: Fetch = async (url, { headers, signal }) => {
  const { Agent, interceptors, request } = await import('undici');
  dispatcher ??= new Agent({ headersTimeout: SILENCE_MS, bodyTimeout: SILENCE_MS }).compose(
    interceptors.redirect({ maxRedirections: MOST_REDIRECTS }),
  );
  const answer = await request(url, {
    headers: { 'user-agent': 'rowsmith', accept: '*/*', 'accept-encoding': 'identity', ...headers },
    signal,
    dispatcher,
  });
  const { 'content-encoding': encoding, ...rest } = answer.headers;
  const decoder = DECODERS.get(String(encoding));
  const fields = Object.entries(decoder ? answer.headers : rest);
  const body = decoder ? pipeline(answer.body, decoder(), () => undefined) : answer.body;
  // It may be aborted before anything reads it. `Readable.toWeb` would then throw, on Node 20.
  body.on('error', () => undefined);
  const hasBody = ![204, 205, 304].includes(answer.statusCode);
  return new Response(hasBody ? (ReadableStream.from(body) as BodyInit) : null, {
    status: answer.statusCode,
    headers: fields.map(([name, value]): [string, string] => [name, String(value)]),
  });
};
