import { existsSync, rmSync, statSync, truncateSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, inject, onTestFinished, test, vi } from 'vitest';
import { QueryError } from 'rowsmith';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import * as jobs from '../dataset/stream-jobs.js';
import { Site, reached } from '../dataset/stream-support.js';
import { foos, opened } from '../dataset/support.js';
import { rejected } from '../support/errors.js';
import { startKafka } from './kafka.js';
import { newTopic } from './support.js';

const ENGINES = [opened(), opened(inject('sparkUrl'))];

/** A job on each engine. */
function jobsOn({ url }, trigger, isHeld = true) {
  return ENGINES.map(({ db }) => {
    const [site, read] = [new Site(), []];
    const hold = site.path('hold');
    async function start() {
      const stream = await db.readStream(url, FooEncoder);
      const held = isHeld ? stream.mapBatches(jobs.holdAtZero, FooEncoder, { args: hold }) : stream;
      const job = await held.writeStream({
        forEachBatch: (rows) => read.push(...rows.map(({ a }) => a)),
        checkpoint: site.checkpoint,
        trigger,
      });
      onTestFinished(() => job.stop().catch(() => undefined));
      return job;
    }
    return { read, hold, start, run: async () => (await start()).finished };
  });
}

const expectRefused = async (finished, offset = 4) =>
  expect((await rejected(QueryError, finished)).message).toContain(
    `partition 0 has other messages before the offset ${offset} `,
  );

// One crash serves every case, since a broker takes seconds to start.
test('a log that loses its end in a crash and grows again stops the jobs that had read that end', async () => {
  const broker = await startKafka();
  onTestFinished(broker.stop);
  const [cut, whole] = [await newTopic(1, broker.plain), await newTopic(1, broker.plain)];
  for (const { send } of [cut, whole]) await send(foos(1, 2, 3));
  const { size } = statSync(broker.segmentOf(cut.topic));

  // After the crash, this one has only aborted messages and a marker where its tail was.
  const hidden = await newTopic(1, broker.plain);
  await hidden.send(foos(...Array(12).fill(1)));
  const [blind] = jobsOn(hidden, 'availableNow');
  await blind.run();

  const [running, unharmed] = [jobsOn(cut, 100), jobsOn(whole, 500)];
  const started = await Promise.all([...running, ...unharmed].map(({ start }) => start()));
  await Promise.all(started.map((job) => reached(job, ({ rowsIn }) => rowsIn === 3)));
  // They are held in the batch that has read the message to be lost, and so never see a shorter log.
  await cut.send(foos(0));
  const stopped = jobsOn(cut, 'availableNow', false);
  for (const { run } of stopped) await run();
  await vi.waitUntil(() => running.every(({ hold }) => existsSync(hold)), { timeout: 60_000 });

  await broker.restart(() => {
    truncateSync(broker.segmentOf(cut.topic), size);
    truncateSync(broker.segmentOf(hidden.topic), 0);
  }, 'SIGKILL');
  await cut.sendAnew(foos(14, 15));
  await whole.sendAnew(foos(4));
  const failures = started.slice(0, 2).map(({ finished }) => expectRefused(finished));
  for (const { hold } of running) rmSync(hold);
  await Promise.all(failures);
  // Starting again does not get a job past the gap either.
  for (const { run } of [...stopped, ...running]) await expectRefused(run());
  // On Spark, the held batch may still be in the spool.
  for (const { read } of [...stopped, ...running]) expect(read.join()).toMatch(/^1,2,3(,0)?$/);

  await hidden.sendAnew(foos(2));
  const begin = await hidden.transactions();
  await (await begin(foos(...Array(10).fill(3)))).abort();
  // The marker is written after the answer, and before the next transaction starts.
  await (await begin(foos(4))).commit();
  await expectRefused(blind.run(), 12);

  await Promise.all(started.slice(2).map((job) => reached(job, ({ rowsIn }) => rowsIn === 4)));
  expect(unharmed.map(({ read }) => read.join())).toEqual(['1,2,3,4', '1,2,3,4']);
});

test('embedded, a job ends where the log now does, if that has lost only what was not yet read', async () => {
  const broker = await startKafka();
  onTestFinished(broker.stop);
  const { url, topic, send } = await newTopic(1, broker.plain);
  await send(foos(1, 2, 3));
  const { size } = statSync(broker.segmentOf(topic));
  await send(foos(4, 5));
  const read = [];
  const stream = await ENGINES[0].db.readStream(url, FooEncoder, { maxOffsetsPerTrigger: 2 });
  const job = await stream.writeStream({
    async forEachBatch(rows, batch) {
      read.push(...rows);
      if (batch === 0)
        await broker.restart(() => truncateSync(broker.segmentOf(topic), size), 'SIGKILL');
    },
    checkpoint: new Site().checkpoint,
    trigger: 'availableNow',
  });
  await job.finished;
  expect(read).toEqual(foos(1, 2, 3));

  // The client would wait three minutes for a frozen broker, which is longer than a test may take.
  const idle = await stream.writeStream({ format: 'console', numRows: 1, trigger: 10 });
  await reached(idle, ({ rowsIn }) => rowsIn === 3);
  broker.signal('SIGSTOP');
  await sleep(200);
  await idle.stop();
  broker.signal('SIGCONT');
});
