// What needs a server of its own: executor processes, short streams, and a server that fails.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { QueryError, parseSchema } from 'rowsmith';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { connect } from 'rowsmith/dataset';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { SparkSession, pipeThroughNode, sql } from '../../packages/spark/src/connect/index.js';
import { stallOnce } from '../dataset/jobs.js';
import { MODULES } from '../dataset/support.js';
import { rejected } from '../support/errors.js';
import { folderWith } from '../support/files.js';
import { bundle, rowsOf, streamsOf } from './spark-support.js';
import { startSpark } from './spark.js';

const MANY_BATCHES = sql("SELECT id, repeat('x', 500) FROM range(0, 200000, 1, 20)");

const ODD_SETTINGS = {
  'spark.sql.parser.escapedStringLiterals': true,
  'spark.sql.ansi.enabled': false,
  'spark.sql.ansi.doubleQuotedIdentifiers': true,
  'spark.sql.session.timeZone': 'Asia/Tokyo',
  'spark.sql.timestampType': 'TIMESTAMP_NTZ',
  'spark.sql.decimalOperations.allowPrecisionLoss': false,
  'spark.sql.files.ignoreMissingFiles': true,
  'spark.sql.legacy.nullInEmptyListBehavior': true,
  'spark.sql.mapKeyDedupPolicy': 'LAST_WIN',
};

let server;
let spark;

beforeAll(async () => {
  server = await startSpark({
    master: 'local-cluster[2,1,1024]',
    conf: { 'spark.connect.execute.reattachable.senderMaxStreamSize': '100k', ...ODD_SETTINGS },
  });
  spark = await SparkSession.open(server.url);
});

afterAll(async () => {
  await spark?.close();
  await server?.stop();
});

test('a script reaches the executors, and its result spans many streams', async () => {
  await spark.addFile('pipe.mjs', await bundle(new URL('pipe-script.ts', import.meta.url)));
  const relation = pipeThroughNode(sql('SELECT int(id) AS id FROM range(0, 200000, 1, 4)'), {
    script: 'pipe.mjs',
    argument: '["echo"]',
    schema: parseSchema('id INT'),
  });
  const rows = await rowsOf(spark, relation);
  expect(rows).toHaveLength(200_000);
  expect(rows.every(({ id }, index) => id === index)).toBe(true);
});

test('a job with a JavaScript map is whole after one of its executors is killed midway', async () => {
  const db = await connect(server.url, { modules: MODULES });
  onTestFinished(() => db.close());
  const marker = folderWith()('stalled');
  const source = await db.sql`select int(id) as a, ${marker} as b from range(0, 8000, 1, 8)`;
  const job = source.as(FooEncoder).map(stallOnce, FooEncoder).select('a').collect();

  const stalled = () => Number(readFileSync(marker, 'utf8')) || expect.fail('no task has stalled');
  const parentOf = (pid) => Number(execFileSync('ps', ['-o', 'ppid=', '-p', String(pid)]));
  let executor = await vi.waitFor(stalled, { timeout: 90_000 });
  while (parentOf(executor) !== server.pid) executor = parentOf(executor);
  process.kill(executor, 'SIGKILL');

  const numbers = (await job).map(({ a }) => a).sort((a, b) => a - b);
  expect(numbers).toEqual(Array.from({ length: 8000 }, (_, at) => at + 1));
});

test("the server's own settings change no result, even after RESET", async () => {
  const db = await connect(server.url);
  onTestFinished(() => db.close());
  const text = `it's \\n "a" \\`;
  for (const isReset of [false, true]) {
    if (isReset) await db.sql`reset`;
    const rows = await db.sql`select ${text} as text, "b" as b, string(${new Date(0)}) as at,
      typeof(timestamp'2000-01-01') as type, typeof(1.0::decimal(38, 10) * 1.0::decimal(38, 10)) as product`;
    expect(await rows.collect()).toEqual([
      { text, b: 'b', at: '1970-01-01 00:00:00', type: 'timestamp', product: 'decimal(38,6)' },
    ]);
    await rejected(QueryError, (await db.sql`select map(1, 1, 1, 2) as twice`).collect());
    const [{ value }] = await (await db.sql`set spark.sql.files.ignoreMissingFiles`).collect();
    expect(value).toBe('false');
  }
});

test('executors without Node say what to do', async () => {
  const bare = await startSpark({ master: 'local[1]', env: { ROWSMITH_NODE: '/no/such/node' } });
  onTestFinished(bare.stop);
  const session = await SparkSession.open(bare.url);
  onTestFinished(() => session.close());
  const options = { script: 'pipe.mjs', argument: '', schema: parseSchema('id INT') };
  const error = await rejected(
    QueryError,
    rowsOf(session, pipeThroughNode(sql('SELECT 1'), options)),
  );
  expect(error.message).toMatch(/cannot start \/no\/such\/node .* set ROWSMITH_NODE/);
});

test.each(['SIGSTOP', 'SIGKILL'])('%s to the server fails a query midway', async (signal) => {
  const keepalive = 'grpc_keepalive_time_ms=500;grpc_keepalive_timeout_ms=8000';
  const session = await SparkSession.open(`${server.url}/;${keepalive}`);
  onTestFinished(() => session.close());
  const batches = session.run(MANY_BATCHES);
  await batches.next();
  process.kill(server.pid, signal);
  try {
    expect((await rejected(QueryError, streamsOf(batches))).message).toContain('no answer from');
  } finally {
    if (signal === 'SIGSTOP') process.kill(server.pid, 'SIGCONT');
  }
});
