import { expect, inject, test } from 'vitest';
import { QueryError } from 'rowsmith';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { lineServer } from '../dataset/endpoints.js';
import { describeEndpoints } from '../dataset/suites/endpoints.js';
import { describeStreams } from '../dataset/suites/streams.js';
import { describeUpgrades } from '../dataset/suites/upgrades.js';
import { opened } from '../dataset/support.js';
import { rejected } from '../support/errors.js';

// test/dataset/streams.heavy.test.ts runs the same on the other engine.
const engine = opened(inject('sparkUrl'));
describeStreams(engine);
describeEndpoints(engine);
describeUpgrades(engine);

// This server has no Kafka connector. test/streams has one that does.
test('without its Kafka connector, Spark is told which package to start with', async () => {
  const { host } = new URL((await lineServer()).url);
  const reading = engine.db.readStream(`kafka://${host}/events`, FooEncoder);
  expect((await rejected(QueryError, reading)).message).toMatch(
    /--packages org\.apache\.spark:spark-sql-kafka-0-10_2\.13:4\.1\.\d+$/m,
  );
});
