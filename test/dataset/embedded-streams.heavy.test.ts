// What a stream does on DuckDB alone, and what is settled before any engine is asked.
import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { QueryError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { writeRows } from 'rowsmith/files';
import { Foo } from '../../fixtures/models/classes.js';
import { FooEncoder as BeanEncoder } from '../../fixtures/models/classes.encoders.js';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { millisOf } from '../../packages/stream/src/duration.js';
import { rejected, thrown } from '../support/errors.js';
import { listing } from '../support/files.js';
import { ROOT, run } from '../support/project.js';
import { sum, sumOrThrow } from './stream-jobs.js';
import { FOO_TO_FOO, Site, reached, streamsOn } from './stream-support.js';
import { foos, opened } from './support.js';

const engine = opened();
const MARK = expect.stringMatching(/^_rowsmith\./);
const CLICKS = rowEncoder('user STRING NOT NULL, at TIMESTAMP NOT NULL, maybe TIMESTAMP');

const { read, tracking } = streamsOn(engine);

describe('a job', () => {
  test('that is stopped in the middle of a batch commits none of it', async () => {
    const site = new Site();
    site.add(foos(1));
    let enter;
    const entered = new Promise((resolve) => (enter = resolve));
    const stalled = (await read(site)).mapBatches(() => new Promise(enter), FooEncoder);
    const job = await site.start(stalled);
    await entered;
    await job.stop();
    expect([job.progress.batch, listing(site.output)]).toStrictEqual([-1, [MARK]]);
    expect(await site.run(await read(site))).toMatchObject({ rowsOut: 1 });
  });

  test('that fails warns unless something waits for it, and stop does not throw', async () => {
    const site = new Site();
    site.add([{ a: 13, b: 'x' }]);
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const job = await site.start(await tracking(site, sumOrThrow));
    await vi.waitFor(() => expect(warn.mock.calls[0][0]).toContain('unlucky'), 60_000);
    await job.stop();
    await rejected(QueryError, job.finished);

    await rejected(QueryError, site.run(await tracking(site, sumOrThrow)));
    expect(warn).toHaveBeenCalledOnce();
  });

  test.each([
    ['', 1],
    ['await job.finished.catch(() => {});', 0],
  ])('that fails, and is followed by "%s", ends its process with status %i', (ending, status) => {
    const site = new Site({ 'events/1.jsonl': 'nonsense' });
    const program = `
      import { rowEncoder } from 'rowsmith';
      import { connect } from 'rowsmith/dataset';
      const stream = await (await connect()).readStream(process.argv[1], rowEncoder('a INT'));
      const job = await stream.writeStream({ format: 'console' });
      await new Promise((resolve) => process.once('warning', resolve));
      ${ending}`;
    const result = run(process.execPath, ['--input-type=module', '-e', program, site.events], ROOT);
    expect(result).toMatchObject({
      status,
      stderr: expect.stringContaining('a stream has failed'),
    });
  });

  test.each([
    [
      'a state that does not fit',
      (_, [foo], state) => (state.update({ ...foo, a: 0.5 }), foo),
      ValueError,
      'a: ',
    ],
    ['a result that does not fit', () => ({ a: 1 }), ValueError, 'b: '],
    ['a promise', async (_, [foo]) => foo, QueryError, 'returned a promise'],
    ['a timeout of nothing', (_, __, state) => state.setTimeoutDuration(0), QueryError, 'at least'],
  ])('fails on %s, and names the key', async (_, track, type, text) => {
    const site = new Site();
    site.add(foos(1));
    const stream = await tracking(site, track, { timeout: 'processingTime' });
    const { message } = await rejected(type, site.run(stream));
    expect(message).toContain('for the key "b1"');
    expect(message).toContain(text);
    expect(listing(site.output)).toStrictEqual([MARK]);
  });

  test('refuses a timeout behind the watermark', async () => {
    const site = new Site();
    site.add([{ user: 'ann', at: new Date(9000) }]);
    site.add([{ user: 'ann', at: new Date(1000) }]);
    const track = (_, [{ at }], state) => (state.setTimeoutTimestamp(new Date(at)), []);
    const stream = (await engine.db.readStream(site.events, CLICKS, { maxFilesPerTrigger: 1 }))
      .withWatermark('at', 0)
      .groupByKey('user')
      .flatMapGroupsWithState(track, { ...FOO_TO_FOO, timeout: 'eventTime' });
    expect((await rejected(QueryError, site.run(stream))).message).toContain(
      '00:00:01.000Z is behind the watermark, 1970-01-01T00:00:09.000Z',
    );
  });

  test('has no watermark once withWatermark is taken out', async () => {
    const site = new Site();
    const track = (b, _, { watermark }) => ({ a: watermark.map(Number).getOrElse(-1), b });
    const clicks = await engine.db.readStream(site.events, CLICKS);
    const marked = clicks.withWatermark('at', 0);
    for (const [at, stream] of [marked, marked, clicks].entries()) {
      site.add([{ user: `user ${at}`, at: new Date(9000) }]);
      await site.run(stream.groupByKey('user').mapGroupsWithState(track, FOO_TO_FOO));
    }
    expect(await site.rows()).toStrictEqual([
      { a: -1, b: 'user 0' },
      { a: -1, b: 'user 2' },
      { a: 9000, b: 'user 1' },
    ]);
  });

  test('keeps only what update was given, and a class comes back as one', async () => {
    const site = new Site();
    [1, 2, 3].forEach((a) => site.add([{ a, b: 'x' }]));
    const states = [];
    function track(b, [{ a }], state) {
      states.push(state);
      const bean = state.exists ? state.get() : new Foo();
      const before = state.exists ? bean.getA() : 0;
      bean.setA(a);
      bean.setB_misnamed(b);
      if (a === 1) state.update(bean);
      return { a: before, b };
    }
    const events = await read(site, { maxFilesPerTrigger: 1 });
    await site.run(
      events.groupByKey('b').mapGroupsWithState(track, { ...FOO_TO_FOO, state: BeanEncoder }),
    );
    expect((await site.rows()).map(({ a }) => a)).toStrictEqual([0, 1, 1]);
    expect(() => states[0].remove()).toThrow('after its call');
  });
});

describe('the output folder', () => {
  test('takes no append, may be emptied under its job, and may not be deleted', async () => {
    const site = new Site();
    const job = await site.start(await read(site), { trigger: 5 });
    onTestFinished(job.stop);
    const appending = writeRows(site.output, foos(9), FooEncoder, {
      format: 'parquet',
      ifExists: 'append',
    });
    await expect(appending).rejects.toThrow("a stream's output");

    for (const name of listing(site.output)) renameSync(`${site.output}/${name}`, site.path(name));
    site.add(foos(1));
    await reached(job, ({ rowsOut }) => rowsOut === 1);
    expect(listing(site.output)).toStrictEqual([MARK, expect.stringMatching(/^part-/)]);

    rmSync(site.output, { recursive: true });
    site.add(foos(2));
    expect((await rejected(QueryError, job.finished)).message).toContain(
      'deleted while the job ran',
    );
  });
});

describe('before a job starts', () => {
  test.each([
    [{ checkpoint: undefined }, 'needs a checkpoint'],
    [{ format: undefined }, 'set format'],
    [{ format: 'console' }, "writeStream({ format: 'console' })"],
    [{ ifExists: 'replace' }, 'takes no ifExists'],
    [{ triger: 1 }, 'did you mean trigger?'],
    [{ trigger: 'once' }, "a trigger other than 'availableNow' must be"],
    [{ checkpoint: 's3://bucket/x' }, 'local path'],
    [{ partitionBy: ['c'] }, 'no such column'],
    [{ checkpoint: 'what?/checkpoint' }, 'with a ? in it'],
  ])('%o is refused, and nothing is made', async (options, text) => {
    const site = new Site();
    await expect(site.start(await read(site), options)).rejects.toThrow(text);
    expect(listing(site.path())).toStrictEqual(['events']);
  });

  test('its folders must be out of each other’s sight', async () => {
    const site = new Site();
    const stream = await read(site);
    const options = { format: 'jsonl', checkpoint: site.checkpoint, trigger: 'availableNow' };
    await expect(stream.writeStream(`${site.events}/out`, options)).rejects.toThrow(
      'output cannot lie in its source',
    );
    await expect(site.start(stream, { checkpoint: `${site.output}/c` })).rejects.toThrow(
      'checkpoint cannot lie in its output',
    );
    symlinkSync(site.events, site.path('link'));
    await expect(stream.writeStream(site.path('link/out'), options)).rejects.toThrow(
      'output cannot lie in its source',
    );
    site.add(foos(1));
    await site.run(stream, { checkpoint: `${site.output}/_checkpoint` });
    expect(await site.rows()).toStrictEqual(foos(1));
  });

  test('its steps are checked', async () => {
    const clicks = await engine.db.readStream(new Site().events, CLICKS);
    const timed = { ...FOO_TO_FOO, timeout: 'eventTime' };
    const message = (type, action) => thrown(type, action).message;
    expect(message(SchemaError, () => clicks.groupByKey('usr'))).toContain('did you mean user?');
    expect(message(SchemaError, () => clicks.withWatermark('user', 1))).toContain('not STRING');
    expect(message(SchemaError, () => clicks.withWatermark('maybe', 1))).toContain(
      'cannot be missing',
    );
    const dropped = clicks.withWatermark('at', 1).select('user').groupByKey('user');
    expect(message(SchemaError, () => dropped.mapGroupsWithState(sum, timed))).toContain(
      'dropped it',
    );
    const keyed = clicks.groupByKey('user');
    expect(message(TypeError, () => keyed.mapGroupsWithState(sum, timed))).toContain(
      'needs withWatermark',
    );
    expect(message(TypeError, () => keyed.mapGroupsWithState(sum, FooEncoder))).toContain(
      'no option',
    );
    expect(message(TypeError, () => keyed.mapGroupsWithState(sum))).toContain('needs two encoders');
    const results = keyed.mapGroupsWithState(sum, FOO_TO_FOO);
    expect(message(TypeError, () => results.groupByKey('a'))).toContain('one stateful step');
  });

  test('durations are read as Spark reads them, and in short', () => {
    const texts = ['10 seconds', 'INTERVAL 1 hour 30 minutes', '1.5s', '2w 1ms', '0 days'];
    expect(texts.map((text) => millisOf(text, ''))).toStrictEqual([
      10_000, 5_400_000, 1500, 1_209_600_001, 0,
    ]);
    for (const bad of [
      '',
      '10',
      '1 month',
      '-1 second',
      '1 second ago',
      NaN,
      -1,
      Infinity,
      null,
      5n,
    ])
      expect(() => millisOf(bad, 'it')).toThrow(/^it must be/);
  });
});
