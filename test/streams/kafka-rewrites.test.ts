import { existsSync, rmSync, statSync, truncateSync } from 'node:fs';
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
function jobsOn({ url }, trigger) {
  return ENGINES.map(({ db }) => {
    const [site, read] = [new Site(), []];
    const hold = site.path('hold');
    async function start() {
      const stream = await db.readStream(url, FooEncoder);
      const job = await stream.mapBatches(jobs.holdAtZero, FooEncoder, { args: hold }).writeStream({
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

// One crash serves every case, since a broker takes seconds to start.
test('a log that loses its end in a crash and grows again stops the jobs that had read that end', async () => {
  const broker = await startKafka();
  onTestFinished(broker.stop);
  const [cut, whole] = [await newTopic(1, broker.plain), await newTopic(1, broker.plain)];
  await cut.send(foos(1));
  const { size } = statSync(broker.segmentOf(cut.topic));
  await cut.send(foos(2, 3));
  await whole.send(foos(1, 2, 3));

  const [stopped, running] = [jobsOn(cut, 'availableNow'), jobsOn(cut, 100)];
  const unharmed = jobsOn(whole, 500);
  for (const { run } of stopped) await run();
  const started = await Promise.all([...running, ...unharmed].map(({ start }) => start()));
  await Promise.all(started.map((job) => reached(job, ({ rowsIn }) => rowsIn === 3)));
  // While they are held, they do not see that the log is shorter.
  await cut.send(foos(0));
  await vi.waitUntil(() => running.every(({ hold }) => existsSync(hold)), { timeout: 60_000 });

  await broker.restart(() => truncateSync(broker.segmentOf(cut.topic), size), 'SIGKILL');
  await cut.sendAnew(foos(12, 13, 14, 15));
  await whole.sendAnew(foos(4));
  const failures = started.slice(0, 2).map(({ finished }) => rejected(QueryError, finished));
  for (const { hold } of running) rmSync(hold);

  const expectRefused = async (failure) =>
    expect((await failure).message).toContain('partition 0 has other messages before the offset');
  for (const failure of failures) await expectRefused(failure);
  for (const { run } of stopped) await expectRefused(rejected(QueryError, run()));
  // Starting again does not get a job past the gap.
  for (const { run } of running) await expectRefused(rejected(QueryError, run()));
  expect([...stopped, ...running].flatMap(({ read }) => read)).not.toContain(15);

  await Promise.all(started.slice(2).map((job) => reached(job, ({ rowsIn }) => rowsIn === 4)));
  expect(unharmed.map(({ read }) => read.join())).toEqual(['1,2,3,4', '1,2,3,4']);
});
