// The stream sources and sinks that need no server, as the conformance suites drive them. The rest
// are in `test/streams/endpoints.test.ts`.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';
import { listing } from '../support/files.js';
import { jsonLines } from './stream-support.js';

/** As `nc -lk` does, it sends to the newest connection. */
export async function lineServer() {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.on('error', () => undefined)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => (sockets.forEach((socket) => socket.destroy()), void server.close()));
  const newest = () => vi.waitUntil(() => sockets.at(-1), { timeout: 60_000, interval: 5 });
  return {
    url: `socket://127.0.0.1:${server.address().port}`,
    async send(text) {
      const socket = await newest();
      await new Promise((resolve) => socket.write(text, resolve));
      // A reader in this process has them after one turn of the event loop.
      await sleep(1).then(() => sleep(1));
    },
    end: async () => (await newest()).end(),
  };
}

/** Each gives the arguments of `readStream`, and a way to send it rows. */
export const SOURCES = {
  files: (site) => ({ target: site.events, options: {}, send: (rows) => site.add(rows) }),

  async 'a socket'() {
    const { url, send } = await lineServer();
    return { target: url, options: {}, send: (rows) => send(jsonLines(rows)) };
  },
};

/** Each gives the arguments of `writeStream` for these job options, and the rows that it has shown. */
export const SINKS = {
  files: (site) => ({
    args: (job) => [site.output, { format: 'parquet', ...job }],
    shown: async () =>
      listing(site.output).some((name) => name.startsWith('part-')) ? site.rows() : [],
  }),

  forEachBatch() {
    const batches = new Map();
    return {
      args: (job) => [{ forEachBatch: (rows, batchId) => batches.set(batchId, rows), ...job }],
      shown: async () => [...batches.values()].flat(),
    };
  },

  console() {
    const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
    onTestFinished(() => log.mockRestore());
    const cells = () => log.mock.calls.flatMap(([text]) => [...text.matchAll(/(\d+) +\| (b\d+)/g)]);
    return {
      args: (job) => [{ format: 'console', ...job }],
      shown: async () => cells().map(([, a, b]) => ({ a: Number(a), b })),
    };
  },
};
