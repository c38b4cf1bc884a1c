// The conformance suites, on the endpoints that need a server.
import { cpSync } from 'node:fs';
import { describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { QueryError, SchemaError, rowEncoder } from 'rowsmith';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { DATABASES, POSTGRES, connect } from '../databases/support.js';
import { describeSinks, describeSources } from '../dataset/endpoint-contracts.js';
import { SOURCES } from '../dataset/endpoints.js';
import { Site } from '../dataset/stream-support.js';
import { expectResumes } from '../dataset/suites/endpoints.js';
import { foos, opened } from '../dataset/support.js';
import { rejected } from '../support/errors.js';
import { newTopic } from './support.js';

async function fromKafka() {
  const { url, send } = await newTopic();
  return { target: url, options: {}, send };
}

async function toKafka() {
  const { url, messages } = await newTopic(2);
  return {
    args: (job) => [url, job],
    shown: async () => (await messages()).map(({ value }) => JSON.parse(value)),
  };
}

const toDatabase = (database, options) => async () => {
  const { schema, rows } = await connect(database);
  return {
    args: (job) => [database.url, { table: [schema, 't'], ...options, ...job }],
    shown: async () => (await rows('select a, b from t')).map(([a, b]) => ({ a, b })),
    rows,
  };
};

describeSources({ Kafka: fromKafka });
describeSinks({ Kafka: toKafka });
describe.each(DATABASES)('$name', (database) =>
  describeSinks({ 'a database': toDatabase(database) }),
);

describe.each([
  ['duckdb', undefined],
  ['spark', inject('sparkUrl')],
])('on %s', (_, target) => {
  const engine = opened(target);
  const run = async (site, sink, checkpoint = site.checkpoint, encoder = FooEncoder) => {
    const stream = await engine.db.readStream(site.events, encoder);
    await (
      await stream.writeStream(...sink.args({ checkpoint, trigger: 'availableNow' }))
    ).finished;
  };

  test('a job from Kafka to Kafka resumes', () =>
    expectResumes(engine, fromKafka, toKafka, 'Kafka'));

  test.each(target ? [POSTGRES] : DATABASES)('a job from files to $name resumes', (database) =>
    expectResumes(engine, SOURCES.files, toDatabase(database), 'a database'),
  );

  test('in an upsert the later row wins, and a batch that the table refuses waits until it fits', async () => {
    const [site, sink] = [new Site(), await toDatabase(POSTGRES, { upsert: { keys: ['b'] } })()];
    await sink.rows('create table t (a int constraint small check (a < 9), b text primary key)');
    for (const a of [1, 2, 9, 3]) site.add([{ a, b: a === 9 ? 'large' : 'key' }]);
    await rejected(QueryError, run(site, sink));
    expect(await sink.shown()).toEqual([]);
    await sink.rows('alter table t drop constraint small');
    await run(site, sink);
    expect(await sink.rows('select a from t order by b')).toEqual([[3], [9]]);
  });

  test('a database that has lost batches between runs is refused, until its ledger row is deleted', async () => {
    const [site, sink] = [new Site(), await toDatabase(POSTGRES)()];
    for (const a of [1, 2]) {
      site.add(foos(a));
      await run(site, sink);
    }
    await sink.rows('update rowsmith_batches set batch = 0');
    site.add(foos(3));
    expect((await rejected(QueryError, run(site, sink))).message).toContain('batches 1 to 1');
    await sink.rows('delete from rowsmith_batches');
    await run(site, sink);
    expect(await sink.shown()).toEqual(foos(1, 2, 3));
  });

  if (target) return;
  test.each(DATABASES)('$name stops a job whose ledger changes while it runs', async (database) => {
    // As a copy of the checkpoint would, a restored backup, and a clean-up.
    for (const change of ['update % set batch = 1', 'update % set batch = -1', 'delete from %']) {
      const [site, sink] = [new Site(), await toDatabase(database)()];
      site.add(foos(1));
      const stream = await engine.db.readStream(site.events, FooEncoder);
      const job = await stream.writeStream(...sink.args({ checkpoint: site.checkpoint }));
      onTestFinished(() => job.stop().catch(() => undefined));
      await vi.waitUntil(async () => (await sink.shown()).length > 0, { timeout: 30_000 });
      await sink.rows(change.replace('%', 'rowsmith_batches'));
      site.add(foos(2));
      expect((await rejected(QueryError, job.finished)).message).toContain('has changed');
      expect(await sink.shown()).toEqual(foos(1));
    }
  });

  test.each(DATABASES)(
    '$name refuses an older copy of the checkpoint, and a type that does not fit',
    async (database) => {
      const [site, sink] = [new Site(), await toDatabase(database)()];
      for (const a of [1, 2]) {
        if (a === 2) cpSync(site.checkpoint, site.path('copy'), { recursive: true });
        site.add(foos(a));
        await run(site, sink);
      }
      expect((await rejected(QueryError, run(site, sink, site.path('copy')))).message).toContain(
        'newest copy',
      );
      await rejected(SchemaError, run(site, sink, site.checkpoint, rowEncoder('a INT, c INT')));
      expect(await sink.shown()).toEqual(foos(1, 2));
    },
  );
});
