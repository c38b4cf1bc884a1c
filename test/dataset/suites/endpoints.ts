import { readdirSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { QueryError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import { rejected } from '../../support/errors.js';
import { SINKS, SOURCES, lineServer } from '../endpoints.js';
import * as jobs from '../stream-jobs.js';
import { FOO_TO_FOO, Site, jsonLines, reached, streamsOn } from '../stream-support.js';
import { expectRows, foos, sorted } from '../support.js';

/** A job from a source to a sink, twice over. `../endpoint-contracts.ts` tries each without an engine. */
export async function expectResumes(engine, makeSource, makeSink, kind) {
  const site = new Site();
  const [source, sink] = [await makeSource(site), await makeSink(site)];
  const run = async ({ args }) => {
    const stream = await engine.db.readStream(source.target, FooEncoder, source.options);
    const job = await stream.writeStream(
      ...args({ checkpoint: site.checkpoint, trigger: 'availableNow' }),
    );
    await job.finished;
    return job.progress;
  };
  await source.send(foos(1, 2));
  expect(await run(sink)).toMatchObject({ batch: 0, rowsIn: 2, rowsOut: 2 });
  await source.send(foos(3));
  expect(await run(sink)).toMatchObject({ batch: 1, rowsIn: 1, rowsOut: 1 });
  expect(sorted(await sink.shown())).toStrictEqual(foos(1, 2, 3));

  const other = kind === 'files' ? 'console' : 'files';
  const error = await rejected(SchemaError, run(SINKS[other](site)));
  expect(error.message).toContain(`the job wrote to ${kind}, and that cannot change to ${other}`);
}

export function describeEndpoints(engine) {
  const { read, tracking } = streamsOn(engine);
  const calling = async (site, stream, forEachBatch, trigger = 'availableNow') =>
    stream.writeStream({ forEachBatch, checkpoint: site.checkpoint, trigger });

  describe('endpoints', () => {
    test.each(Object.keys(SINKS))(
      'a job from files to %s resumes, and keeps its kind of sink',
      (kind) => expectResumes(engine, SOURCES.files, SINKS[kind], kind),
    );

    test('after forEachBatch has failed, the same number comes with the same rows, in their order', async () => {
      const site = new Site();
      for (const a of [3, 1, 2]) site.add(foos(a, 10 * a), `${a}.jsonl`);
      const calls = [];
      const stream = (await read(site)).map(jobs.stamp, FooEncoder);
      const failing = await calling(site, stream, (...args) => {
        calls.push(args);
        throw new RangeError('the queue is full');
      });
      expect((await rejected(QueryError, failing.finished)).message).toContain('the queue is full');
      site.add(foos(4), '4.jsonl');
      await (
        await calling(site, stream, (...args) => calls.push(args))
      ).finished;
      expect(calls.map(([rows, batchId]) => [batchId, rows.length])).toEqual([
        [0, 6],
        [0, 6],
        [1, 1],
      ]);
      expect(calls[1]).toEqual(calls[0]);
      const numbers = calls[0][0].map(({ a }) => a);
      expect(numbers.flatMap((a, at) => (a < 10 ? numbers[at + 1] / a : []))).toEqual([10, 10, 10]);
      const left = readdirSync(site.checkpoint, { recursive: true });
      expect(left.filter((name) => /batch[-=]\d/.test(name))).toEqual([]);
    });

    test('forEachBatch may stop its own job, and its batch then comes again', async () => {
      const site = new Site();
      site.add(foos(1));
      const stream = await read(site);
      const job = await calling(site, stream, () => job.stop(), 10);
      await job.finished;
      const again = vi.fn();
      await (
        await calling(site, stream, again)
      ).finished;
      expect(again.mock.calls).toEqual([[foos(1), 0]]);
    });

    test.each(
      [
        [
          'jsonl',
          FooEncoder,
          `${jsonLines(foos(1))}\n{"a":2,\n{"a":3,"b":"é"}\r\n`,
          [...foos(1), { a: 3, b: 'é' }],
        ],
        ['csv', FooEncoder, '1,b1\r\nx,y\n3,"é, ""x"""\n', [...foos(1), { a: 3, b: 'é, "x"' }]],
        ['text', rowEncoder('line STRING'), 'é {\n\n', [{ line: 'é {' }, { line: '' }]],
      ].slice(0, engine.isSpark ? 1 : 3),
    )('a socket gives lines of %s, by the read mode', async (format, encoder, text, expected) => {
      const [site, server, seen] = [new Site(), await lineServer(), []];
      const stream = await engine.db.readStream(server.url, encoder, {
        format,
        mode: 'dropmalformed',
      });
      await rejected(
        TypeError,
        calling(site, stream, () => undefined),
      );
      const job = await calling(site, stream, (rows) => seen.push(...rows), 10);
      await server.send(text);
      await reached(job, ({ rowsOut }) => rowsOut === expected.length);
      await job.stop();
      expect(seen).toEqual(expected);
      if (!engine.isSpark) return;
      const { message } = await rejected(
        QueryError,
        calling(site, stream, () => undefined, 10),
      );
      expect(message).toContain('cannot replay');
    });

    test('a bad line from a socket stops the job, which shows it', async () => {
      const server = await lineServer();
      const stream = await engine.db.readStream(server.url, FooEncoder);
      const job = await stream.writeStream({ format: 'console', trigger: 10 });
      await server.send('{"a":"x","b":""}\n');
      expect((await rejected(ValueError, job.finished)).message).toMatch(
        /the line .*x.* from 127.0.0.1:\d+[^]*a: /,
      );
    });

    test('a line from a socket that is not UTF-8 is refused', async () => {
      const server = await lineServer();
      const stream = await engine.db.readStream(server.url, FooEncoder);
      const job = await stream.writeStream({ format: 'console', trigger: 10 });
      await server.send(Buffer.from('{"a":1,"b":"Zo\u00eb"}\n', 'latin1'));
      await expect(job.finished).rejects.toThrow('UTF-8');
    });
  });

  describe('state', () => {
    const STATES = rowEncoder('key STRING, state STRUCT<a: INT, b: STRING>');
    const state = (key, a) => ({ key, state: { a, b: key } });

    test('initialState starts a new checkpoint and no other, and readState changes nothing', async () => {
      const site = new Site();
      const initialState = await engine.db.from([state('b1', 100), state('idle', 7)], STATES);
      const stream = await tracking(site, jobs.sum, { initialState });
      for (const rows of [foos(1, 2), foos(1)]) {
        site.add(rows);
        expect(await site.run(stream)).toMatchObject({ keys: 3, rowsOut: rows.length });
      }
      const before = site.snapshot();
      const states = await engine.db.readState(site.checkpoint, FooEncoder);
      await expectRows(states, [state('b1', 102), state('b2', 2), state('idle', 7)]);

      const wider = await engine.db.readState(site.checkpoint, rowEncoder('a BIGINT'));
      await expectRows(
        wider.where(({ key }) => key.eq('idle')),
        [{ key: 'idle', state: { a: 7n } }],
      );
      await rejected(SchemaError, engine.db.readState(site.checkpoint, rowEncoder('a DATE')));
      await rejected(QueryError, engine.db.readState(site.events, FooEncoder));
      expect(site.snapshot()).toEqual(before);

      const next = new Site();
      next.add(foos(2));
      await next.run(await tracking(next, jobs.sum, { initialState: states }));
      expect(await next.rows()).toEqual([{ a: 4, b: 'b2' }]);
    });

    test('initialState must fit, and give each key once', async () => {
      const site = new Site();
      const twice = await engine.db.from([state('a', 1), state('a', 2)], STATES);
      await rejected(
        ValueError,
        site.start(await tracking(site, jobs.sum, { initialState: twice })),
      );
      await rejected(SchemaError, tracking(site, jobs.sum, { initialState: twice.drop('state') }));
    });

    test('initialState is stored even if no event comes', async () => {
      const site = new Site();
      const initialState = await engine.db.from([state('idle', 7)], STATES);
      const job = await site.start(await tracking(site, jobs.sum, { initialState }));
      expect(job.progress.keys).toBe(1);
      await job.finished;
      await expectRows(await engine.db.readState(site.checkpoint, FooEncoder), [state('idle', 7)]);
    });

    test('key fields of one type cannot change places', async () => {
      const site = new Site();
      site.add(foos(1));
      const events = (await read(site)).select((row) => ({ ...row, c: row.b.upper() }));
      const by = (...names) => events.groupByKey(...names).mapGroupsWithState(jobs.sum, FOO_TO_FOO);
      await site.run(by('b', 'c'));
      expect((await rejected(SchemaError, site.start(by('c', 'b')))).message).toContain(
        'were (b, c), and that cannot change to (c, b)',
      );
    });

    test('a key of several fields is a tuple, also in initialState and readState', async () => {
      const site = new Site();
      const odd = '",[\\';
      site.add([
        { a: 1, b: odd },
        { a: 1, b: odd },
        { a: 2, b: odd },
      ]);
      const type = rowEncoder('key STRUCT<_1: STRING, _2: INT>, state STRUCT<a: INT, b: STRING>');
      const initialState = await engine.db.from(
        [
          type.fromRow([
            [odd, 2],
            [40, ''],
          ]),
        ],
        type,
      );
      const events = await read(site);
      await site.run(
        events.groupByKey('b', 'a').mapGroupsWithState(jobs.sum, { ...FOO_TO_FOO, initialState }),
      );
      const expected = [
        { a: 2, b: `${odd},1` },
        { a: 42, b: `${odd},2` },
      ];
      const states = await engine.db.readState(site.checkpoint, FooEncoder);
      await expectRows(
        states,
        expected.map((one, at) => ({ key: [odd, at + 1], state: one })),
      );
      const swapped = events.groupByKey('a', 'b').mapGroupsWithState(jobs.sum, FOO_TO_FOO);
      expect((await rejected(SchemaError, site.start(swapped))).message).toContain('the key was');
    });
  });
}
