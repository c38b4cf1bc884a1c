// The tests of lost writes rest on this proxy's faults.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startProxy } from '../support/proxy.js';

async function echoing() {
  const received = [];
  const server = createServer((socket) =>
    socket.on('data', (chunk) => (received.push(String(chunk)), socket.write(chunk))),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const proxy = await startProxy(server.address().port);
  onTestFinished(() => proxy.close().then(() => void server.close()));
  return { proxy, received };
}

/** Sends each word once the one before has come back, and gives those that did. */
async function talk(proxy, words) {
  const socket = connect(proxy.port, '127.0.0.1');
  const echoes = [];
  socket.write(words[0]);
  try {
    for await (const chunk of socket) {
      if (echoes.push(String(chunk)) === words.length) break;
      socket.write(words[echoes.length]);
    }
  } catch (error) {
    if (!/ECONNRESET|EPIPE/.test(error.code)) throw error;
  }
  return echoes;
}

test.each([
  [2, { when: 'before' }, ['a'], ['a']],
  [2, { when: 'after' }, ['a', 'b'], ['a']],
  [1, { direction: 'toClient', when: 'after' }, ['a', 'b'], ['a', 'b']],
  [0, { holding: 'c' }, ['a', 'b'], ['a', 'b']],
])('a cut at step %i, %o', async (step, fault, sent, echoed) => {
  const { proxy, received } = await echoing();
  proxy.breakAt(step, fault);
  expect(await talk(proxy, ['a', 'b', 'c'])).toEqual(echoed);
  await expect.poll(() => received).toEqual(sent);
  expect(await talk(proxy, ['d'])).toEqual(['d']);
});

test('a lasting stall forwards nothing, and refuses others, until it is restored', async () => {
  const { proxy, received } = await echoing();
  proxy.breakAt(2, { how: 'stall', isLasting: true });
  const stalled = talk(proxy, ['a', 'b']);
  await vi.waitUntil(() => proxy.hasStruck, { timeout: 30_000 });
  expect(await talk(proxy, ['c'])).toEqual([]);
  proxy.restore();
  expect([await stalled, await talk(proxy, ['d'])]).toEqual([['a'], ['d']]);
  expect(received).toEqual(['a', 'd']);
});
