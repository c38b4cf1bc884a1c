import { fork } from 'node:child_process';
import { once } from 'node:events';
import fc from 'fast-check';
import { expect, inject, onTestFinished, test } from 'vitest';
import { connect } from 'rowsmith/dataset';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { POSTGRES, connect as connectTo } from '../databases/support.js';
import * as jobs from '../dataset/stream-jobs.js';
import { FOO_TO_FOO, Site, reached } from '../dataset/stream-support.js';
import { MODULES } from '../dataset/support.js';
import { bucketWith } from '../s3/support.js';
import { SEED } from '../support/seed.js';
import { startKafka } from './kafka.js';
import { startStreamingSpark } from './spark.js';
import { newTopic } from './support.js';

const KILLS = 30;
/** More than two batches take. */
const MOST_STEPS = 120;

test(
  'from Kafka through keyed state into Postgres, kills and a restart of the broker change no row',
  { timeout: 600_000 },
  async () => {
    const broker = await startKafka();
    onTestFinished(broker.stop);
    const { url, send } = await newTopic(3, broker.plain);
    for (const partition of [0, 1, 2])
      await send(
        Array.from({ length: 2000 }, (_, n) => ({ user: partition * 10 + (n % 7), n })),
        partition,
      );

    async function newJob() {
      const [{ schema, rows }, { checkpoint }] = [await connectTo(POSTGRES), new Site()];
      const start = (...step) =>
        fork(
          new URL('doomed-job.js', import.meta.url),
          [url, POSTGRES.url, schema, checkpoint, ...step],
          { execArgv: [] },
        );
      return { start, table: () => rows('select * from t order by 1, 2') };
    }
    const [calm, doomed] = [await newJob(), await newJob()];
    expect(await once(calm.start(), 'exit')).toEqual([0, null]);
    const expected = await calm.table();
    expect(expected).toHaveLength(3 * 7 * 57);

    for (const step of fc.sample(fc.noBias(fc.integer({ min: 1, max: MOST_STEPS })), {
      seed: SEED,
      numRuns: KILLS,
    }))
      expect(await once(doomed.start(String(step)), 'exit')).toEqual([null, 'SIGKILL']);
    const { length } = await doomed.table();
    expect([length > 0, length < expected.length]).toEqual([true, true]);

    // The last run is held while the broker goes down, and must then wait for it.
    const last = doomed.start();
    const exited = once(last, 'exit');
    await once(last, 'message');
    last.kill('SIGSTOP');
    await broker.restart(() => last.kill('SIGCONT'));
    expect(await exited).toEqual([0, null]);
    expect(await doomed.table()).toEqual(expected);
  },
);

test(
  'on Spark, with the checkpoint on S3, a server that is killed changes no row',
  { timeout: 600_000 },
  async () => {
    const [{ url, send }, { schema, rows }] = [await newTopic(2), await connectTo(POSTGRES)];
    for (const b of ['0', '1'])
      await send(
        Array.from({ length: 4 }, () => ({ a: 1, b })),
        Number(b),
      );
    const checkpoint = (await bucketWith())('checkpoint').replace('s3:', 's3a:');
    async function start(sparkUrl) {
      const db = await connect(sparkUrl, { modules: MODULES });
      onTestFinished(() => db.close());
      const events = await db.readStream(url, FooEncoder, { maxOffsetsPerTrigger: 2 });
      const totals = events.groupByKey('b').mapGroupsWithState(jobs.sum, FOO_TO_FOO);
      return totals.writeStream(POSTGRES.url, {
        table: [schema, 't'],
        checkpoint,
        trigger: 'availableNow',
      });
    }

    const doomed = await startStreamingSpark(inject('minioPort'));
    onTestFinished(doomed.stop);
    const first = await start(doomed.url);
    await reached(first, ({ batch }) => batch >= 0);
    process.kill(doomed.pid, 'SIGKILL');
    await expect(first.finished).rejects.toThrow();
    await (
      await start(inject('sparkUrl'))
    ).finished;
    expect((await rows('select b, a from t order by b, a')).join(' ')).toBe(
      '0,1 0,2 0,3 0,4 1,1 1,2 1,3 1,4',
    );
  },
);
