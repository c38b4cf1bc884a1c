import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import amqp from 'amqplib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { POSTGRES, connect } from '../databases/support.js';
import { lineServer } from '../dataset/endpoints.js';
import { Site } from '../dataset/stream-support.js';
import { follow } from '../docs/follow.js';
import { blocksOf } from '../support/markdown.js';
import { startRabbitMq } from './rabbitmq.js';
import { newTopic } from './support.js';

const example = (name, ...args) => [
  process.execPath,
  ['--import', 'tsx', `examples/sessions/${name}.ts`, ...args],
];

test('the sessions example runs from a socket', async () => {
  const server = await lineServer();
  const child = spawn(...example('live', server.url), { stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => child.kill('SIGKILL'));
  let printed = '';
  child.stdout.on('data', (chunk) => (printed += chunk));
  await server.send('{"id":1,"data":"home","isLast":false}\n{"id":1,"data":"pay","isLast":true}\n');
  await vi.waitUntil(() => /1 row[^]*home.*pay/.test(printed), { timeout: 60_000 });
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test('the sessions example sends each session to RabbitMQ, and none again on its next run', async () => {
  const { url, stop } = await startRabbitMq();
  onTestFinished(stop);
  const run = (checkpoint) => promisify(execFile)(...example('to-rabbitmq', url, checkpoint));
  const { checkpoint } = new Site();
  const count = parseInt((await run(checkpoint)).stdout);
  expect([count > 0, (await run(checkpoint)).stdout]).toEqual([true, '0 sessions sent\n']);

  const connection = await amqp.connect(url);
  const channel = await connection.createChannel();
  const found = [];
  for (let message; (message = await channel.get('sessions', { noAck: true }));)
    found.push([
      message.properties.messageId,
      JSON.parse(message.content).userEvents.at(-1).isLast,
    ]);
  await connection.close();
  expect(found).toEqual(Array.from({ length: count }, (_, at) => [`0-${at}`, true]));
});

test('docs/endpoints.md does what it says', async () => {
  const [{ url, send }, { schema, rows }] = [await newTopic(), await connect(POSTGRES)];
  await send(['home', 'pay'].map((page) => ({ user: 'ann', page })));
  vi.stubEnv('CLICKS_URL', url);
  vi.stubEnv('DATABASE_URL', `${POSTGRES.url}?options=-c%20search_path=${schema}`);
  onTestFinished(() => vi.unstubAllEnvs());
  follow(blocksOf(readFileSync('docs/endpoints.md', 'utf8')));
  expect(await rows('select * from last_clicks')).toEqual([['ann', 'pay']]);
});
