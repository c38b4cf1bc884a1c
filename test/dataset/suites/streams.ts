import { cpSync, readdirSync, rmSync, utimesSync } from 'node:fs';
import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { QueryError, ValueError, rowEncoder } from 'rowsmith';
import { connect } from 'rowsmith/dataset';
import { writeRows } from 'rowsmith/files';
import { UserEventEncoder, UserSessionEncoder } from '../../../examples/sessions/model.encoders.js';
import { FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import { rejected } from '../../support/errors.js';
import { rowGroupsIn } from '../../support/files.js';
import { SmallFooEncoder, addOne, isEven, twice } from '../jobs.js';
import { addArgs } from '../jobs.js';
import * as jobs from '../stream-jobs.js';
import { FOO_TO_FOO, Site, jsonLines, reached, streamsOn } from '../stream-support.js';
import { MODULES, expectRows, foos, sorted } from '../support.js';

const foo = (a, b) => ({ a, b });

export function describeStreams(engine) {
  const { read, tracking } = streamsOn(engine);
  const sums = (site, run = jobs.sum, options) => tracking(site, run, {}, options);

  describe('streams', () => {
    test('args reach a map and a stateful function', async () => {
      const site = new Site();
      site.add([{ a: 1, b: 'x' }]);
      const stream = (await read(site))
        .map(addArgs, FooEncoder, { args: { by: 10 } })
        .groupByKey('b')
        .mapGroupsWithState(jobs.scaled, { state: FooEncoder, output: FooEncoder, args: 2 });
      await site.run(stream);
      expect(await site.rows()).toEqual([{ a: 22, b: 'x' }]);
    });

    test('the example gathers sessions across a restart', async () => {
      const site = new Site();
      const event = (id, data, isLast = false) => ({ id, data, isLast });
      const events = await engine.db.readStream(site.events, UserEventEncoder, { format: 'jsonl' });
      const sessions = events.groupByKey('id').flatMapGroupsWithState(jobs.track, {
        state: UserSessionEncoder,
        output: UserSessionEncoder,
        timeout: 'processingTime',
      });
      site.add([event(1, 'a'), event(2, 'b'), event(3, 'c', true)]);
      expect(await site.run(sessions)).toMatchObject({ rowsIn: 3, rowsOut: 1, keys: 2 });
      site.add([event(1, 'd', true), event(1, 'e'), event(4, 'f')]);
      expect(await site.run(sessions)).toMatchObject({ rowsIn: 3, rowsOut: 1, keys: 3 });

      const expected = [[event(3, 'c', true)], [event(1, 'a'), event(1, 'd', true)]].map(
        (userEvents) => ({ userEvents }),
      );
      expect(await site.rows(UserSessionEncoder)).toStrictEqual(sorted(expected));
      await expectRows(await engine.db.read(site.output, UserSessionEncoder), expected);
    });

    test('a source takes the options for dirty input', async () => {
      const site = new Site();
      site.add([
        {
          page: [
            { a: 1, b: 'x' },
            { a: 2, b: 'y' },
          ],
        },
      ]);
      const options = { format: 'json', records: 'page' };
      const open = (more) => engine.db.readStream(site.events, FooEncoder, { ...options, ...more });
      const cleaned = open({ cells: { b: (text) => text.toUpperCase() } });
      if (engine.isSpark) await expect(cleaned).rejects.toThrow('clean them with map');
      await site.run(await (engine.isSpark ? open() : cleaned));
      const [x, y] = engine.isSpark ? 'xy' : 'XY';
      expect(await site.rows(FooEncoder)).toStrictEqual([foo(1, x), foo(2, y)]);
    });

    test('Avro is a source and a sink', async () => {
      const site = new Site();
      await writeRows(`${site.events}/a.avro`, foos(1, 2), FooEncoder);
      const options = { format: 'avro', compression: 'deflate', partitionBy: ['b'] };
      await site.run(await engine.db.readStream(site.events, FooEncoder), options);
      expect(await site.rows()).toStrictEqual(foos(1, 2));
    });

    test('a sink writes Parquet with zstd, in row groups of a given size', async () => {
      const site = new Site();
      site.add(foos(1, 2, 3, 4, 5));
      const options = { compression: 'zstd', rowGroupSize: 2 };
      if (engine.isSpark) {
        const setting = 'parquet.block.row.count.limit';
        await expect(site.run(await read(site), options)).rejects.toThrow(setting);
        const db = await connect(engine.target, { modules: MODULES, config: { [setting]: 2 } });
        onTestFinished(() => db.close());
        await site.run(await db.readStream(site.events, FooEncoder), { compression: 'zstd' });
      } else {
        await site.run(await read(site), options);
      }
      expect(rowGroupsIn(site.output)).toStrictEqual(['2 ZSTD', '2 ZSTD', '1 ZSTD']);
      expect(await site.rows()).toStrictEqual(foos(1, 2, 3, 4, 5));
    });

    test('a refined encoder judges the events and the state', async () => {
      const [first, second] = [new Site(), new Site()];
      for (const site of [first, second]) site.add([foo(2, 'x'), foo(3, 'x')]);
      await first.run(
        await engine.db.readStream(first.events, SmallFooEncoder, { mode: 'dropmalformed' }),
      );
      expect(await first.rows()).toStrictEqual([foo(2, 'x')]);
      const stream = await tracking(second, jobs.sum, { state: SmallFooEncoder });
      await expect(second.run(stream)).rejects.toThrow('a is too large');
    });

    test('a run with nothing new changes nothing, and other stateless steps keep the state', async () => {
      const site = new Site();
      const stream = await sums(site);
      const idle = { rowsIn: 0, rowsOut: 0, rowsLate: 0 };
      expect(await site.run(stream)).toStrictEqual({ ...idle, batch: -1, keys: 0 });
      site.add([foo(1, 'x'), foo(2, 'x'), foo(5, 'y')]);
      expect(await site.run(stream)).toStrictEqual({
        ...idle,
        batch: 0,
        rowsIn: 3,
        rowsOut: 2,
        keys: 2,
      });
      expect(await site.run(stream)).toStrictEqual({ ...idle, batch: 0, keys: 2 });

      site.add([foo(9, 'x'), foo(10, 'x'), foo(1, 'z'), foo(-3, 'y')]);
      const changed = (await read(site))
        .where((row) => row.a.gt(0))
        .map(addOne, FooEncoder)
        .filter(isEven)
        .select((row) => ({ name: row.b, a: row.a }))
        .groupByKey('name')
        .mapGroupsWithState(jobs.sum, FOO_TO_FOO)
        .where((row) => row.b.ne('z'))
        .flatMap(twice, FooEncoder);
      expect(await site.run(changed)).toMatchObject({ batch: 1, rowsIn: 4, rowsOut: 2, keys: 3 });
      expect(await site.rows()).toStrictEqual(
        sorted([foo(3, 'x'), foo(5, 'y'), foo(13, 'x'), foo(13, 'x')]),
      );
    });

    test("a key's events come by their files' ages, then names, then rows, and none is too old", async () => {
      const site = new Site();
      const range = (from, count) => Array.from({ length: count }, (_, at) => foo(from + at, 'k'));
      const files = [
        ['z', 1, 3],
        ['part-2', 2, 12_000],
        ['part-10', 2, 5],
        ['a', 3, 900],
      ];
      let next = 0;
      for (const [name, day, count] of files) {
        const time = new Date(Date.UTC(2020, 0, day));
        utimesSync(site.add(range(next, count), `${name}.jsonl`), time, time);
        next += count;
      }
      const stream = (await read(site))
        .map(addOne, FooEncoder)
        .select('b', 'a')
        .groupByKey('b')
        .mapGroupsWithState(jobs.joinTexts, FOO_TO_FOO);
      await site.run(stream);
      utimesSync(site.add([foo(-1, 'k')]), new Date(2001, 0), new Date(2001, 0));
      await site.run(stream);
      const all = range(1, next).map(({ a }) => a);
      expect(await site.rows()).toStrictEqual(sorted([foo(1, '0'), foo(next, all.join())]));
    });

    test('a processing-time timeout is one key’s, lasts until its next call, and needs no data', async () => {
      const site = new Site();
      const stream = (await read(site))
        .groupByKey('a')
        .flatMapGroupsWithState(jobs.gather, { ...FOO_TO_FOO, timeout: 'processingTime' });
      site.add([foo(1, 'wait 1 hour'), foo(2, 'wait 1 hour'), foo(3, 'wait 1 hour')]);
      const job = await site.start(stream, { trigger: '50 milliseconds' });
      onTestFinished(job.stop);
      await reached(job, ({ rowsIn }) => rowsIn === 3);
      site.add([foo(1, 'wait 300ms'), foo(2, 'no timeout')]);
      await reached(job, ({ rowsOut }) => rowsOut === 1);
      await job.stop();
      await job.finished;
      expect(job.progress).toMatchObject({ rowsIn: 5, rowsOut: 1, keys: 2 });
      expect(await site.rows()).toStrictEqual([
        foo(1, 'timed out with 0 events: wait 1 hour,wait 300ms'),
      ]);
    });

    test('a call that sets no timeout clears the last, and one that is due fires after a restart', async () => {
      const site = new Site();
      const stream = (await read(site, { maxFilesPerTrigger: 1 }))
        .groupByKey('a')
        .flatMapGroupsWithState(jobs.gather, { ...FOO_TO_FOO, timeout: 'processingTime' });
      utimesSync(site.add([foo(1, 'wait 1ms')]), 1, 1);
      site.add([foo(1, 'no timeout'), foo(2, 'wait 1ms')]);
      await site.run(stream);
      await new Promise((resolve) => setTimeout(resolve, 5));
      expect(await site.run(stream)).toMatchObject({ rowsIn: 0, keys: 1 });
      expect(await site.rows()).toStrictEqual([foo(2, 'timed out with 0 events: wait 1ms')]);
    });

    test('event-time timeouts follow the watermark, and late events are dropped and counted', async () => {
      const site = new Site();
      const click = (user, seconds) => ({ user, at: new Date(seconds * 1000) });
      const encoder = rowEncoder('user STRING NOT NULL, at TIMESTAMP NOT NULL');
      const stream = (await engine.db.readStream(site.events, encoder))
        .withWatermark('at', '5 seconds')
        .groupByKey('user')
        .flatMapGroupsWithState(jobs.visits, { ...FOO_TO_FOO, timeout: 'eventTime' });

      // Ann is due at 112, Bo at 115 and Cy at 130. The watermark goes to 115, which only Ann's is before.
      site.add([click('ann', 100), click('ann', 102), click('bo', 105), click('cy', 120)]);
      expect(await site.run(stream)).toStrictEqual({
        batch: 1,
        rowsIn: 4,
        rowsOut: 1,
        rowsLate: 0,
        keys: 2,
      });
      site.add([
        click('ann', 115),
        click('cy', 116),
        click('di', 2 ** 37),
        click('ed', -(2 ** 35)),
      ]);
      expect(await site.run(stream)).toStrictEqual({
        batch: 3,
        rowsIn: 4,
        rowsOut: 2,
        rowsLate: 2,
        keys: 1,
      });
      expect(await site.rows()).toStrictEqual([
        foo(1, `bo left, at watermark ${Date.UTC(2262, 0) / 1000 - 5}`),
        foo(2, 'ann left, at watermark 115'),
        foo(2, `cy left, at watermark ${Date.UTC(2262, 0) / 1000 - 5}`),
      ]);
    });

    test('GroupState refuses what Spark’s does, and a key without state is not held', async () => {
      const site = new Site();
      site.add(foos(1));
      const stream = (await read(site))
        .groupByKey('a')
        .flatMapGroupsWithState(jobs.misuse, FOO_TO_FOO);
      expect(await site.run(stream)).toMatchObject({ keys: 0 });
      expect((await site.rows()).map(({ b }) => b)).toStrictEqual([
        expect.stringContaining('has no state'),
        expect.stringContaining('null is no state'),
        expect.stringContaining("needs the option timeout: 'processingTime'"),
        expect.stringContaining("needs the option timeout: 'eventTime'"),
        '[ false, true, true ]',
      ]);
    });

    test('a key of any plain type comes back the same at its timeout', async () => {
      const keys = {
        STRING: [null, '', 'null', '"\0é😀'],
        DOUBLE: [NaN, 0, -0, -Infinity, 1e-7],
        BINARY: [Uint8Array.of(0, 255), null],
        // The rest differ only in code that both engines share.
        ...(!engine.isSpark && {
          BIGINT: [2n ** 63n - 1n, -1n],
          BOOLEAN: [true, false],
          'DECIMAL(30,2)': ['-0.50'],
          TIMESTAMP: ['2024-02-29T12:34:56.789012Z'],
          DATE: ['2024-02-29'],
          FLOAT: [Math.fround(0.1)],
        }),
      };
      for (const [type, values] of Object.entries(keys)) {
        const site = new Site();
        const encoder = rowEncoder(`k ${type}`);
        await writeRows(
          `${site.events}/1.arrow`,
          values.map((k) => ({ k })),
          encoder,
        );
        const stream = (await engine.db.readStream(site.events, encoder))
          .groupByKey('k')
          .flatMapGroupsWithState(jobs.tellKey, { ...FOO_TO_FOO, timeout: 'processingTime' });
        const job = await site.start(stream, { trigger: 5 });
        await reached(job, ({ rowsOut, keys }) => rowsOut > 0 && keys === 0).finally(job.stop);
        const distinct = [...new Set(values)];
        const calls = distinct.flatMap((key) => [
          foo(key === 0 ? 2 : 1, inspect(key)),
          foo(0, inspect(key)),
        ]);
        expect(await site.rows()).toStrictEqual(sorted(calls));
      }
    });

    test('an exception names its key, and its batch is run again whole', async () => {
      const site = new Site();
      utimesSync(site.add([foo(1, 'x')]), 1, 1);
      site.add([foo(2, 'x'), foo(13, 'a "b"'), foo(4, 'z')]);
      const job = await site.start(await sums(site, jobs.sumOrThrow, { maxFilesPerTrigger: 1 }));
      const { message } = await rejected(QueryError, job.finished);
      expect(message).toContain('sumOrThrow of mapGroupsWithState threw for the key "a \\"b\\""');
      expect(message).toMatch(/RangeError: unlucky\n.*stream-jobs\.ts:\d+/);
      expect(job.progress).toMatchObject({ batch: 0, rowsIn: 1, keys: 1 });
      expect(await site.rows()).toStrictEqual([foo(1, 'x')]);

      await site.run(await sums(site));
      expect(await site.rows()).toStrictEqual(
        sorted([foo(1, 'x'), foo(3, 'x'), foo(13, 'a "b"'), foo(4, 'z')]),
      );
    });

    test('a malformed event follows the read mode, and its file may be removed', async () => {
      const site = new Site();
      const text = `${jsonLines([foo(1, 'x'), foo('two', 'x')])}{"a":\n${jsonLines([foo(4, 'x')])}`;
      const bad = site.add(text);
      const error = await rejected(ValueError, site.run(await sums(site)));
      expect(error).toMatchObject({ file: expect.stringContaining(bad), line: 2 });
      rmSync(bad);
      site.add(text);
      const progress = await site.run(await sums(site, jobs.sum, { mode: 'dropmalformed' }));
      expect(progress).toMatchObject({ rowsIn: 2, rowsOut: 1 });
      expect(await site.rows()).toStrictEqual([foo(5, 'x')]);
    });

    test('a second job on a checkpoint is refused, and closing the database stops the first', async () => {
      const site = new Site();
      const other = await connect(engine.target, { modules: MODULES });
      onTestFinished(() => other.close());
      const first = await site.start(await other.readStream(site.events, FooEncoder), {
        trigger: 20,
      });
      const second = await read(site);
      const { message } = await rejected(
        QueryError,
        site.start(second, { checkpoint: `${site.checkpoint}/` }),
      );
      expect(message).toContain('another job is running on it');

      site.add(foos(1));
      await reached(first, ({ rowsOut }) => rowsOut === 1);
      await other.close();
      await first.finished;
      site.add(foos(2));
      await site.run(second);
      expect(await site.rows()).toStrictEqual(foos(1, 2));
    });

    test('a stream without state reads a glob and partitions, and writes them', async () => {
      const site = new Site();
      site.add('a\n1\n2\n', 'b=x/1.csv');
      site.add('a\n3\n', 'b=y y/1.csv');
      site.add('not for us', 'b=x/notes.txt');
      const stream = await engine.db.readStream(`${site.events}/*/*.csv`, FooEncoder);
      const progress = await site.run(
        stream.where((row) => row.a.gt(1)),
        { format: 'csv', partitionBy: ['b'] },
      );
      expect(progress).toStrictEqual({ batch: 0, rowsIn: 3, rowsOut: 2, rowsLate: 0, keys: 0 });
      expect(await site.rows()).toStrictEqual([foo(2, 'x'), foo(3, 'y y')]);
    });

    test('the console shows the first rows of each batch, here', async () => {
      const site = new Site();
      site.add([foo(1, 'x'), foo(2, 'x'), foo(3, 'x')]);
      const log = vi.spyOn(console, 'log').mockImplementation(() => {});
      onTestFinished(() => log.mockRestore());
      const options = { format: 'console', trigger: 'availableNow' };
      await (
        await (await read(site)).writeStream({ ...options, numRows: 2 })
      ).finished;
      await (
        await (await sums(site)).writeStream(options)
      ).finished;
      const table = (...lines) => ['+---+---+', '| a | b |', '+---+---+', ...lines, '+---+---+'];
      expect(log.mock.calls.map(([text]) => text.split('\n'))).toStrictEqual([
        ['Batch 0, 3 rows', ...table('| 1 | x |', '| 2 | x |'), 'there are more rows'],
        ['Batch 0, 1 row', ...table('| 6 | x |')],
      ]);
    });

    test('an output folder has one checkpoint, with rows or without, and not an old copy of that', async () => {
      const site = new Site();
      const stream = await read(site);
      const refusal = async (name) =>
        (await rejected(QueryError, site.start(stream, { checkpoint: site.path(name) }))).message;
      const job = await site.start(stream, { trigger: 20 });
      onTestFinished(job.stop);
      expect(await refusal('rival')).toContain('a job with another checkpoint');
      site.add(foos(1));
      await reached(job, ({ rowsOut }) => rowsOut === 1);
      await job.stop();

      cpSync(site.checkpoint, site.path('backup'), { recursive: true });
      site.add(foos(2));
      await site.run(stream);
      expect(await site.rows()).toStrictEqual(foos(1, 2));
      for (const name of readdirSync(site.output))
        if (name.startsWith('part-')) rmSync(`${site.output}/${name}`);
      expect(await refusal('backup')).toContain('this copy of the checkpoint would write again');
    });

    test('a file without rows does not end a run early', async () => {
      const site = new Site();
      const files = [jsonLines(foos(1)), '\n', '\n', jsonLines(foos(2))];
      files.forEach((text, at) => utimesSync(site.add(text), at + 1, at + 1));
      const stream = await tracking(
        site,
        jobs.sum,
        { timeout: 'processingTime' },
        { maxFilesPerTrigger: 1 },
      );
      expect(await site.run(stream)).toMatchObject({ rowsIn: 2, keys: 2 });
    });

    test('folders that belong to something else are refused', async () => {
      const site = new Site({ 'documents/letter.txt': 'Dear Ann' });
      const stream = await read(site);
      const refusal = async (work) => (await rejected(QueryError, work)).message;
      expect(await refusal(site.start(stream, { checkpoint: site.path('documents') }))).toContain(
        'letter.txt',
      );
      expect(await refusal(engine.db.readStream(site.path('nowhere'), FooEncoder))).toContain(
        'no such folder',
      );
      expect(await refusal(engine.db.readStream(site.add(foos(1)), FooEncoder))).toContain(
        'it is a file',
      );

      await site.run(stream);
      const anew = { checkpoint: site.path('new') };
      expect(await refusal(site.start(stream, anew))).toContain('a job with another checkpoint');
      rmSync(site.output, { recursive: true });
      await writeRows(`${site.output}/`, foos(7), FooEncoder, { format: 'parquet' });
      expect(await refusal(site.start(stream, anew))).toContain('knows nothing of');
    });
  });
}
