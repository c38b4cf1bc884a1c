import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { expect, inject, onTestFinished, test, vi } from 'vitest';
import { QueryError } from 'rowsmith';
import { connect } from 'rowsmith/dataset';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { stallOnce } from '../dataset/jobs.js';
import { sum } from '../dataset/stream-jobs.js';
import { Site, streamsOn } from '../dataset/stream-support.js';
import { MODULES, expectRows, foos, sorted } from '../dataset/support.js';
import { rejected } from '../support/errors.js';
import { ROOT, run } from '../support/project.js';
import { startSpark } from './spark.js';

async function connected(url) {
  const db = await connect(url, { modules: MODULES });
  onTestFinished(() => db.close());
  return db;
}

test('a job goes on, each row once, after its server is killed in the middle of a batch', async () => {
  const site = new Site();
  const marker = site.path('stalled');
  const keys = ['a', 'b', 'c', 'd', 'e', marker];
  const sums = async (db) =>
    (await streamsOn({ db }).tracking(site, sum)).map(stallOnce, FooEncoder);

  const db = await connected(inject('sparkUrl'));
  site.add(keys.map((b) => ({ a: 200, b })));
  await site.run(await sums(db));

  // As after a restart, this server knows nothing of the job, and has never run a stream.
  const server = await startSpark({ master: 'local-cluster[2,1,1024]' });
  onTestFinished(server.stop);
  const job = await site.start(await sums(await connected(server.url)), { trigger: 100 });
  expect(job.progress).toMatchObject({ batch: 0, keys: keys.length });
  // A sum of 500 stalls its task, after the state has been updated.
  site.add(keys.map((b) => ({ a: b === marker ? 300 : 10, b })));
  await vi.waitUntil(() => existsSync(marker), 120_000);
  process.kill(-server.pid, 'SIGKILL');
  expect((await rejected(QueryError, job.finished)).message).toContain('no answer from');

  site.add(keys.map((b) => ({ a: 1, b })));
  expect(await site.run(await sums(db))).toMatchObject({ batch: 2, rowsIn: 12, keys: 6 });
  const expected = keys.flatMap((b) =>
    (b === marker ? [201, 501, 502] : [201, 211, 212]).map((a) => ({ a, b })),
  );
  expect(await site.rows()).toStrictEqual(sorted(expected));
  await expectRows(await db.read(site.output, FooEncoder), expected);

  const appending = (await db.from(foos(1), FooEncoder)).write(site.output, {
    format: 'parquet',
    ifExists: 'append',
  });
  expect((await rejected(QueryError, appending)).message).toContain('a stream wrote it');
  const elsewhere = (await sums(db)).writeStream(site.path('other'), {
    format: 'parquet',
    checkpoint: site.checkpoint,
  });
  expect((await rejected(QueryError, elsewhere)).message).toContain('keeps its output folder');
}, 300_000);

test('a job takes over from one whose program was killed, and whose query still runs', async () => {
  const site = new Site();
  const program = `
    import { connect } from 'rowsmith/dataset';
    import { FooEncoder } from './fixtures/models/shop.encoders.js';
    import { sum } from './test/dataset/stream-jobs.js';
    const [url, events, output, checkpoint] = process.argv.slice(1);
    const db = await connect(url, { modules: ['./test/dataset/stream-jobs.ts'] });
    const job = await (await db.readStream(events, FooEncoder))
      .groupByKey('b')
      .mapGroupsWithState(sum, { state: FooEncoder, output: FooEncoder, timeout: 'processingTime' })
      .writeStream(output, { format: 'parquet', checkpoint });
    setInterval(() => job.progress.keys > 0 && process.kill(process.pid, 'SIGKILL'), 20);`;
  const args = [inject('sparkUrl'), site.events, site.output, site.checkpoint];
  site.add([{ a: 1, b: 'x' }]);
  const child = spawn(
    process.execPath,
    ['--import=tsx', '--input-type=module', '-e', program, ...args],
    {
      cwd: ROOT,
    },
  );
  expect(await once(child, 'exit')).toStrictEqual([null, 'SIGKILL']);

  // With these timeouts, the earlier query commits batches all through the start of this job.
  const { tracking } = streamsOn({ db: await connected(inject('sparkUrl')) });
  const sums = await tracking(site, sum, { timeout: 'processingTime' });
  await site.run(sums);
  site.add([{ a: 2, b: 'x' }]);
  expect(await site.run(sums)).toMatchObject({ rowsIn: 1, keys: 1 });
  expect((await site.rows()).map(({ a }) => a)).toStrictEqual([1, 3]);
});

test('the example prints the same on both engines', () => {
  const example = (...args) =>
    run(process.execPath, ['--import', 'tsx', 'examples/sessions/main.ts', ...args], ROOT);
  const stdout =
    '7 events, 2 sessions finished, 1 still open\nuser 1: home, cart, pay\nuser 2: search, log out\n';
  for (const args of [[], [inject('sparkUrl')]])
    expect(example(...args)).toStrictEqual({ status: 0, stdout, stderr: '' });
});
