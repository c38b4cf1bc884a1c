import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/** A server on loopback, until the test ends. Gives its origin. */
export async function listen(handle) {
  const server = createServer(handle);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => (server.closeAllConnections(), void server.close()));
  return `http://127.0.0.1:${server.address().port}`;
}

/**
 * Serves `files`, which a test may change, with ranges and ETags unless they are turned off.
 * `answer` is shown each reply first. It may change it, or set `cutAfter` to drop the connection.
 */
export async function serveFiles(files, { ranges = true, tags = true, answer } = {}) {
  const log = [];
  const origin = await listen((request, response) => {
    const name = decodeURIComponent(new URL(request.url, origin).pathname.slice(1));
    const reply = replyTo(files[name], ranges && request.headers.range, tags);
    answer?.(reply, request, log.length);
    const { status, headers, body, cutAfter } = reply;
    log.push({ name, url: request.url, headers: request.headers, size: body.length });
    response.writeHead(
      status,
      reply.isChunked ? headers : { 'content-length': body.length, ...headers },
    );
    if (cutAfter === undefined || cutAfter >= body.length) response.end(body);
    else response.write(body.subarray(0, cutAfter), () => response.socket?.end());
  });
  const urlOf = (name) => `${origin}/${name.split('/').map(encodeURIComponent).join('/')}`;
  return { urlOf, log };
}

function replyTo(content, range, hasTag) {
  if (content === undefined) return { status: 404, headers: {}, body: Buffer.alloc(0) };
  const body = Buffer.from(content);
  const headers = hasTag ? { etag: `"${createHash('md5').update(body).digest('hex')}"` } : {};
  if (!range) return { status: 200, headers, body };
  const [start, last] = range.match(/\d+/g).map(Number);
  if (start >= body.length) return { status: 416, headers, body: Buffer.alloc(0) };
  const part = body.subarray(start, last + 1);
  headers['content-range'] = `bytes ${start}-${start + part.length - 1}/${body.length}`;
  return { status: 206, headers, body: part };
}
