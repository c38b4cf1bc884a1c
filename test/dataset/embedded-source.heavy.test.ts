import { appendFileSync, existsSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { QueryError } from 'rowsmith';
import { writeRows } from 'rowsmith/files';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { FileOffsets } from '../../packages/stream/src/endpoints/files/offsets.js';
import { rejected } from '../support/errors.js';
import { joinTexts } from './stream-jobs.js';
import { Site, jsonLines, reached, streamsOn } from './stream-support.js';
import { foos, opened } from './support.js';

const engine = opened();
const { read, tracking } = streamsOn(engine);

test('waits for an empty file, skips hidden ones, and stops at one that grows after it was read', async () => {
  const site = new Site();
  const file = site.add('');
  site.add('half a ro', '.upload.jsonl');
  expect(await site.run(await read(site))).toMatchObject({ batch: -1 });
  appendFileSync(file, jsonLines(foos(1)));
  expect(await site.run(await read(site))).toMatchObject({ rowsOut: 1 });
  appendFileSync(file, jsonLines(foos(2)));
  expect((await rejected(QueryError, site.run(await read(site)))).message).toContain('has changed');
  rmSync(file);
  expect(await site.run(await read(site))).toMatchObject({ rowsIn: 0 });
});

test('may be a glob that matches nothing yet, or the output of another stream', async () => {
  const [first, second] = [new Site(), new Site()];
  const start = async (site, source) => {
    const job = await site.start(await engine.db.readStream(source, FooEncoder), { trigger: 5 });
    onTestFinished(job.stop);
    return job;
  };
  await start(first, `${first.events}/**/*.jsonl`);
  const job = await start(second, first.output);
  first.add(foos(1, 2), 'deep/er/1.jsonl');
  await reached(job, ({ rowsOut }) => rowsOut === 2);
  expect(await second.rows()).toStrictEqual(foos(1, 2));
});

test('tells onMalformed of each row that it drops', async () => {
  const site = new Site();
  site.add('{"a":1,"b":"x"}\nnonsense\n');
  const onMalformed = vi.fn();
  await site.run(await read(site, { mode: 'dropmalformed', onMalformed }));
  expect(onMalformed.mock.calls).toMatchObject([[{ line: 2, text: 'nonsense' }]]);
});

test('skips a link to nothing, and a file that Hadoop is still copying', async () => {
  const site = new Site();
  symlinkSync(site.path('gone'), join(site.events, 'link.jsonl'));
  site.add('{"a":', '2.jsonl._COPYING_');
  site.add(foos(1));
  expect(await site.run(await read(site))).toMatchObject({ rowsIn: 1 });
});

test('takes a touched file for the same, and refuses other rows of the same size under its name', async () => {
  const site = new Site();
  const file = site.add(foos(1), 'today.jsonl');
  await site.run(await read(site));
  utimesSync(file, 5, 5);
  expect(await site.run(await read(site))).toMatchObject({ batch: 0, rowsIn: 0 });
  site.add(foos(2), 'today.jsonl');
  expect((await rejected(QueryError, site.run(await read(site)))).message).toContain('has changed');
});

test('may be narrowed or widened, and no file is read twice or missed for its name', async () => {
  const site = new Site();
  const runOn = async (below) =>
    (await site.run(await engine.db.readStream(join(site.events, below), FooEncoder))).rowsIn;
  site.add(foos(1), 'a/1.jsonl');
  site.add(foos(2), 'b/1.jsonl');
  site.add(foos(3), 'c/1.jsonl');
  expect([await runOn('a'), await runOn('b'), await runOn(''), await runOn('c')]).toStrictEqual([
    1, 1, 1, 0,
  ]);
  expect(await site.rows()).toStrictEqual(foos(1, 2, 3));
});

test('gives a large backlog in rounds, in order, and commits them as one batch', async () => {
  const site = new Site();
  const padding = 'x'.repeat(2 ** 20);
  const padded = (a) =>
    Array.from({ length: 25 }, (_, at) => ({ a, b: at ? 'rest' : 'first', padding }));
  for (const a of [1, 2, 3]) site.add(padded(a));
  const stream = (await tracking(site, joinTexts)).where((row) => row.a.lt(10));
  expect(await site.run(stream)).toMatchObject({ batch: 0, rowsIn: 75 });
  expect(await site.rows()).toStrictEqual([
    { a: 1, b: '3' },
    { a: 2, b: '1,2' },
  ]);
});

test('sizes a round by its events, however well their file is compressed', async () => {
  const site = new Site();
  const b = 'x'.repeat(2 ** 20);
  const events = Array.from({ length: 100 }, () => ({ a: 1, b }));
  await writeRows(`${site.events}/1.parquet`, events, FooEncoder, { compression: 'gzip' });
  const counts = [];
  const counted = (await engine.db.readStream(site.events, FooEncoder))
    .groupByKey('a')
    .flatMapGroupsWithState((_, { length }) => (counts.push(length), []), {
      state: FooEncoder,
      output: FooEncoder,
    });
  expect(await site.run(counted)).toMatchObject({ batch: 0, rowsIn: 100 });
  expect([counts.length, counts[0] + counts[1]]).toStrictEqual([2, 100]);
});

test('forgets the files that are gone once there are many, and only those', async () => {
  const site = new Site();
  const offsetOf = (file) => ({ file, name: file, size: 1, modified: 2, digest: 'digest' });
  const [kept, gone] = [site.add(foos(1)), site.path('gone')].map(offsetOf);
  let stored = [kept, gone];
  const offsets = new FileOffsets(stored);
  const known = async (least) => {
    const update = offsets.advance([], existsSync, least);
    stored = [...(update.replacesAll ? [] : stored), ...update.offsets];
    return [kept, gone].filter(
      ({ file }) => new FileOffsets(stored).get(file) ?? offsets.get(file),
    );
  };
  expect(await known(3)).toStrictEqual([kept, gone]);
  expect(await known(2)).toStrictEqual([kept]);
});
