import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { QueryError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { registryCodec } from 'rowsmith/avro';
import { connect } from 'rowsmith/dataset';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { copyKeptCheckpoint } from '../dataset/kept-checkpoint.js';
import * as jobs from '../dataset/stream-jobs.js';
import { FOO_TO_FOO, Site } from '../dataset/stream-support.js';
import { foos, opened } from '../dataset/support.js';
import { rejected } from '../support/errors.js';
import { startRegistry } from '../support/registry.js';
import { LOGIN, SCRAM_LOGIN } from './kafka.js';
import { BROKER, newTopic } from './support.js';

const range = (start, end) => Array.from({ length: end - start }, (_, at) => start + at);

/** `from_json` would take the first and the third. */
const BAD = [
  '{"b":"x"}',
  '{"a":1.5,"b":"x"}',
  '{"a":1,"b":"x"} more',
  '',
  'null',
  '[{"a":1,"b":"x"}]',
  Buffer.from('{"a":1,"b":"\xff"}', 'latin1'),
  null,
];

describe.each([
  ['duckdb', undefined],
  ['spark', inject('sparkUrl')],
])('on %s', (_, target) => {
  const engine = opened(target);

  /** The batches of one run on the site's checkpoint. */
  async function batchesOf(
    site,
    url,
    options,
    { encoder = FooEncoder, step = (stream) => stream } = {},
  ) {
    const batches = [];
    const stream = step(await engine.db.readStream(url, encoder, options));
    const forEachBatch = (rows) => batches.push(rows);
    await (
      await stream.writeStream({
        forEachBatch,
        checkpoint: site.checkpoint,
        trigger: 'availableNow',
      })
    ).finished;
    return batches;
  }
  const rowsOf = async (...args) => (await batchesOf(...args)).flat();

  async function sendRows(url, rows, options, encoder = FooEncoder) {
    const site = new Site();
    site.add(rows);
    const stream = await engine.db.readStream(site.events, encoder);
    const settings = { ...options, checkpoint: site.checkpoint, trigger: 'availableNow' };
    await (
      await stream.writeStream(url, settings)
    ).finished;
  }

  test('only committed messages are read, and none past an open transaction', async () => {
    const [site, { url, transactions, send }] = [new Site(), await newTopic()];
    const begin = await transactions();
    for (const a of [1, 2]) await (await begin(foos(-a))).abort();
    await (await begin(foos(3))).commit();
    const open = await begin(foos(4));
    await send(foos(5));
    expect(await rowsOf(site, url)).toEqual(foos(3));
    await open.commit();
    // Its marker is written after the commit has been answered.
    await (await begin(foos(-6))).abort();
    expect(await rowsOf(site, url)).toEqual(foos(4, 5));
  });

  test("a batch is bounded, a key's events keep their order, and a new partition is read from its start", async () => {
    const [site, { url, topic, admin, send, sendAnew }] = [new Site(), await newTopic(2)];
    const events = (b) => range(0, 20).map((a) => ({ a, b }));
    await send(events('x'), 0);
    await send(events('y'), 1);
    const step = (stream) => stream.groupByKey('b').mapGroupsWithState(jobs.joinTexts, FOO_TO_FOO);
    const texts = async () =>
      (await batchesOf(site, url, { maxOffsetsPerTrigger: 20 }, { step })).map((rows) =>
        rows.map(({ b }) => b),
      );
    const halves = [range(0, 10).join(), range(10, 20).join()];
    expect(await texts()).toEqual(halves.map((text) => [text, text]));
    await admin.createPartitions({ topicPartitions: [{ topic, count: 3 }] });
    await sendAnew(events('z').slice(0, 3), 2);
    expect(await texts()).toEqual([['0,1,2']]);
  });

  test("'latest' starts at the end once, and offsets that retention has taken stop the job", async () => {
    const [site, { url, send, deleteBefore }] = [new Site(), await newTopic()];
    const options = { startingOffsets: 'latest' };
    await send(foos(1));
    expect(await rowsOf(site, url, options)).toEqual([]);
    await send(foos(2));
    expect(await rowsOf(site, url, options)).toEqual(foos(2));
    await send(foos(3, 4));
    await deleteBefore(3n);
    const { message } = await rejected(QueryError, rowsOf(site, url, options));
    expect(message).toMatch(/retention has deleted/);
  });

  test('a message that does not fit follows the read mode, and is named', async () => {
    const { url, topic, send } = await newTopic(2);
    await send([...foos(1), ...BAD, '{\n  "a": 2,\n  "b": "b2"\n}\n'], 1);
    const site = new Site();
    const error = await rejected(ValueError, rowsOf(site, url));
    expect(error.message).toMatch(new RegExp(`offset 1 in partition 1 of ${topic}[^]*a: missing`));
    expect(await rowsOf(site, url, { mode: 'dropmalformed' })).toEqual(foos(1, 2));

    const encoder = rowEncoder('a INT, b STRING, _corrupt_record STRING');
    const rows = await rowsOf(
      new Site(),
      url,
      { mode: 'permissive', tombstones: 'skip' },
      { encoder },
    );
    expect(rows.map((row) => row._corrupt_record !== null)).toEqual([
      false,
      false,
      true,
      true,
      true,
      true,
      true,
      true,
      false,
    ]);
    expect(rows[3]).toEqual({ a: null, b: null, _corrupt_record: BAD[2] });
  });

  test("Avro goes through the registry both ways, and a key to Java's partition", async () => {
    const registry = await startRegistry({ login: 'me:hunter2' });
    onTestFinished(registry.close);
    const settings = { url: registry.url.replace('//', '//me:hunter2@') };
    const [output, expected] = [await newTopic(7), await newTopic(7)];
    const rows = foos(...range(0, 40));
    const writing = { format: 'avro', key: 'b', registry: { ...settings, register: true } };
    await sendRows(output.url, rows, writing);

    const messages = await output.messages();
    const { decode } = registryCodec(FooEncoder, settings);
    for (const { key, value } of messages) expect((await decode(value)).b).toBe(String(key));
    await expected.sendKeys(rows.map(({ b }) => b));
    const places = (list) => list.map(({ key, partition }) => `${key} ${partition}`).sort();
    expect(places(messages)).toEqual(places(await expected.messages()));

    await output.send(['not Avro']);
    const reading = { format: 'avro', registry: settings, mode: 'dropmalformed' };
    const read = await rowsOf(new Site(), output.url, reading, { encoder: rowEncoder('a BIGINT') });
    expect(read.map(({ a }) => Number(a)).sort((x, y) => x - y)).toEqual(range(0, 40));
    // A registry that is down is no fault of the messages'.
    registry.close();
    const failure = await rejected(Error, rowsOf(new Site(), output.url, reading));
    expect(inspect(failure, { depth: null })).toMatch(/^(?![^]*hunter2)[^]*cannot be reached/);
  });

  test.each([LOGIN, SCRAM_LOGIN])(
    'TLS and $mechanism work, and a wrong password is called that and not shown',
    async (login) => {
      const { topic, send } = await newTopic();
      await send(foos(1));
      const url = `kafka://${BROKER.secure}/${topic}`;
      const withPassword = (password) => ({
        kafka: { tls: { ca: BROKER.ca }, sasl: { ...login, password } },
      });
      expect(await rowsOf(new Site(), url, withPassword(login.password))).toEqual(foos(1));
      const wrong = withPassword('hunter2');
      for (const attempt of [
        () => engine.db.readStream(url, FooEncoder, wrong),
        () => sendRows(url, [], wrong),
      ]) {
        const error = await rejected(QueryError, attempt());
        expect(inspect(error, { depth: null })).toMatch(
          /^(?![^]*hunter2)[^]*the password is wrong/,
        );
      }
      const inUrl = engine.db.readStream(url.replace('//', '//me:hunter2@'), FooEncoder);
      expect((await rejected(TypeError, inUrl)).message).not.toContain('hunter2');
    },
  );

  test('rows with a null key are not all sent to one partition', async () => {
    const { url, messages } = await newTopic(3);
    const rows = range(0, 60).map((a) => ({ a, b: null, c: 'x'.repeat(20_000) }));
    await sendRows(url, rows, { key: 'b' }, rowEncoder('a INT, b STRING, c STRING'));
    const sent = await messages();
    expect(sent.map(({ key }) => key)).toEqual(rows.map(() => null));
    expect(new Set(sent.map(({ partition }) => partition)).size).toBeGreaterThan(1);
  });

  test('a topic that is missing, or a checkpoint of files, is refused at the start', async () => {
    const missing = `kafka://${BROKER.plain}/missing`;
    for (const attempt of [
      () => engine.db.readStream(missing, FooEncoder),
      () => sendRows(missing, []),
    ])
      expect((await rejected(QueryError, attempt())).message).toContain('no such topic');
    const site = new Site();
    copyKeptCheckpoint(target ? 'spark' : 'duckdb', 1, site.path());
    const stream = await engine.db.readStream((await newTopic()).url, FooEncoder);
    const { message } = await rejected(SchemaError, site.start(stream, { format: 'jsonl' }));
    expect(message).toContain('the job read from files, and that cannot change to Kafka');
  });

  test('another topic is refused, and the checkpoint still serves its own', async () => {
    const [site, own, other] = [new Site(), await newTopic(), await newTopic()];
    await own.send(foos(1));
    await other.send(foos(7, 8));
    await rowsOf(site, own.url);
    expect((await rejected(SchemaError, rowsOf(site, other.url))).message).toContain(own.topic);
    await own.send(foos(2));
    expect(await rowsOf(site, own.url)).toEqual(foos(2));
  });

  test.each([
    ['more messages', 1, {}],
    ['fewer partitions', 2, {}],
    ['no message read yet', 1, { startingOffsets: 'latest' }],
  ])('a topic that was made again is refused: %s', async (_, partitions, options) => {
    const [site, { url, send, sendAnew, makeAgain }] = [new Site(), await newTopic(partitions)];
    await send(foos(1));
    await rowsOf(site, url, options);
    await makeAgain();
    await sendAnew(foos(1, 2, 3));
    const { message } = await rejected(QueryError, rowsOf(site, url, options));
    expect(message).toMatch(/another topic|made again/);
  });

  test('a job goes on when retention has taken only what it has read', async () => {
    const [site, { url, send, deleteBefore }] = [new Site(), await newTopic()];
    await send(foos(1, 2, 3));
    await rowsOf(site, url);
    for (const [first, a] of [
      [2n, 4],
      [4n, 5],
    ]) {
      await deleteBefore(first);
      await send(foos(a));
      expect(await rowsOf(site, url)).toEqual(foos(a));
    }
  });

  if (target) {
    test('without tails, as after a kill, a topic that was made again gives a warning', async () => {
      const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
      onTestFinished(() => warn.mockRestore());
      const [site, { url, send, sendAnew, makeAgain }] = [new Site(), await newTopic()];
      async function warningsOfRun() {
        rmSync(join(site.checkpoint, 'tails'), { recursive: true, force: true });
        await rowsOf(site, url);
        return warn.mock.calls.map(([message]) => message).filter((one) => /made again/.test(one));
      }
      await send(foos(1));
      await rowsOf(site, url);
      expect(await warningsOfRun()).toEqual([]);
      await makeAgain();
      await sendAnew(foos(2, 3));
      expect(await warningsOfRun()).toEqual([expect.stringContaining('offset 1 of partition 0')]);
    });
    return;
  }
  test('no job is refused for a tail of aborted messages, or for times in the future', async () => {
    const { url, send, transactions } = await newTopic();
    const begin = await transactions();
    await send(foos(1), 0, String(Date.now() + 600_000));
    for (const count of [10, 10]) await (await begin(foos(...range(0, count)))).abort();
    for (const [startingOffsets, first] of [
      ['earliest', foos(1)],
      ['latest', []],
    ]) {
      const site = new Site();
      expect(await rowsOf(site, url, { startingOffsets })).toEqual(first);
      expect(await rowsOf(site, url, { startingOffsets })).toEqual([]);
    }
  });

  test('large messages end a batch early, and none is lost', async () => {
    const { url, send } = await newTopic();
    for (const a of range(0, 90)) await send([{ a, b: 'x'.repeat(900_000) }]);
    const batches = await batchesOf(new Site(), url, {}, { step: (stream) => stream.select('a') });
    expect([batches.length, batches.flat().map(({ a }) => a)]).toEqual([2, range(0, 90)]);
  });
});

test('an option that Avro messages would ignore is refused', async () => {
  const db = await connect();
  onTestFinished(() => db.close());
  const options = { format: 'avro', timeZone: 'Asia/Tokyo' };
  const reading = db.readStream(`kafka://${BROKER.plain}/a`, FooEncoder, options);
  expect((await rejected(TypeError, reading)).message).toContain('timeZone is an option for');
});

test('on an earlier Node, the error says what to install', () => {
  const program = `Object.defineProperty(process.versions, 'node', { value: '20.19.0' });
    const { connect } = await import('rowsmith/dataset');
    const { rowEncoder } = await import('rowsmith');
    await (await connect()).readStream('kafka://${BROKER.plain}/a', rowEncoder('a INT'));`;
  const node = process.env.ROWSMITH_FIRST_NODE ?? process.execPath;
  const { stderr } = spawnSync(node, ['--input-type=module', '-e', program], { encoding: 'utf8' });
  expect(stderr).toContain(
    'Install Node 22.22 or later, and then: npm install @platformatic/kafka',
  );
});
