import { expect, inject, test } from 'vitest';
import { QueryError } from 'rowsmith';
import { readRows } from 'rowsmith/files';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import * as jobs from '../dataset/stream-jobs.js';
import { FOO_TO_FOO, Site, jsonLines } from '../dataset/stream-support.js';
import { foos, opened, sorted } from '../dataset/support.js';
import { bucketWith, put, s3 } from '../s3/support.js';
import { rejected } from '../support/errors.js';

const [embedded, spark] = [opened(), opened(inject('sparkUrl'))];

test('on Spark, the source, the output and the checkpoint may be on S3', async () => {
  const urlOf = await bucketWith();
  const [events, output, checkpoint] = ['events', 'output', 'checkpoint'].map((name) =>
    urlOf(name).replace('s3:', 's3a:'),
  );
  for (const name of [1, 2]) {
    await put(`${urlOf('events')}/${name}.jsonl`, jsonLines(foos(1)));
    const totals = (await spark.db.readStream(events, FooEncoder))
      .groupByKey('b')
      .mapGroupsWithState(jobs.sum, FOO_TO_FOO);
    await (
      await totals.writeStream(output, { format: 'parquet', checkpoint, trigger: 'availableNow' })
    ).finished;
  }
  expect(sorted(await readRows(output, FooEncoder, { s3 }))).toEqual(
    [1, 2].map((a) => ({ a, b: 'b1' })),
  );
});

test('embedded, the source may be on S3, and each object is read once', async () => {
  const [site, urlOf] = [
    new Site(),
    await bucketWith({ 'events/day=1/a.jsonl': jsonLines(foos(1)) }),
  ];
  const stream = await embedded.db.readStream(urlOf('events/'), FooEncoder, { s3 });
  await site.run(stream);
  await put(urlOf('events/b.jsonl'), jsonLines(foos(2)));
  await put(urlOf('events/day=1/a.jsonl'), jsonLines(foos(1)));
  expect(await site.run(stream)).toMatchObject({ rowsIn: 1 });
  expect(await site.rows()).toEqual(foos(1, 2));

  await put(urlOf('events/b.jsonl'), jsonLines(foos(2, 3)));
  expect((await rejected(QueryError, site.run(stream))).message).toContain('it has changed');
  await rejected(QueryError, embedded.db.readStream(urlOf('nothing/'), FooEncoder, { s3 }));
  const refusal = await rejected(
    TypeError,
    site.start(stream, { checkpoint: urlOf('checkpoint') }),
  );
  expect(refusal.message).toContain('needs locks');
});
