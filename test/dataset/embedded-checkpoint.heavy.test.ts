import { once } from 'node:events';
import { cpSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, onTestFinished, test } from 'vitest';
import { FormatError, QueryError } from 'rowsmith';
import { rejected } from '../support/errors.js';
import { run } from '../support/project.js';
import { sum } from './stream-jobs.js';
import { Site, streamsOn } from './stream-support.js';
import { foos, opened } from './support.js';

const PROGRAM = fileURLToPath(new URL('doomed-job.js', import.meta.url));
const { read, tracking } = streamsOn(opened());

async function onCheckpoint(site, sql) {
  const instance = await DuckDBInstance.create(join(site.checkpoint, 'rowsmith.duckdb'));
  const connection = await instance.connect();
  const rows = await (await connection.run(sql)).getRows();
  connection.closeSync();
  instance.closeSync();
  return rows;
}

test('is refused to another thread and another process, even after a backup has closed it', async () => {
  const site = new Site();
  const job = await site.start(await read(site), { trigger: 1000 });
  onTestFinished(job.stop);
  cpSync(site.checkpoint, site.path('backup'), { recursive: true });
  const [error] = await once(new Worker(PROGRAM, { argv: [site.path()], execArgv: [] }), 'error');
  expect(error.message).toContain('another job is running on it');
  expect(run(process.execPath, [PROGRAM, site.path()]).stderr).toContain(
    'another job is running on it',
  );
});

test('of a later format, or a damaged one, is refused', async () => {
  const site = new Site();
  const stream = await read(site);
  await site.run(stream);
  await onCheckpoint(site, `UPDATE manifest SET json = '{"format":2}'; DROP TABLE states`);
  expect((await rejected(FormatError, site.start(stream))).message).toContain('has format 2');
  writeFileSync(join(site.checkpoint, 'rowsmith.duckdb'), 'x'.repeat(20_000));
  expect((await rejected(FormatError, site.start(stream))).message).toContain('not a valid DuckDB');
});

test('does not grow with the number of batches, and keeps each key through that', async () => {
  const site = new Site();
  const large = (key, [{ a }], state) => {
    const before = state.exists ? state.get().a : 0;
    if (a < 0) state.remove();
    else state.update({ a: before + a, b: String(a).repeat(key === 'hot' ? 2 ** 20 : 1) });
    return { a: before, b: key };
  };
  const stream = await tracking(site, large, {}, { maxFilesPerTrigger: 1 });
  site.add([
    { a: 7, b: 'cold' },
    { a: 8, b: 'gone' },
  ]);
  site.add([{ a: -1, b: 'gone' }]);
  for (let batch = 0; batch < 40; batch++) site.add([{ a: 1, b: 'hot' }]);
  await site.run(stream);
  expect((await onCheckpoint(site, 'SELECT count(*) FROM states'))[0][0]).toBeLessThan(20n);

  rmSync(site.output, { recursive: true });
  site.add(['cold', 'gone', 'hot'].map((b) => ({ a: 0, b })));
  await site.run(stream);
  expect(await site.rows()).toEqual([
    { a: 0, b: 'gone' },
    { a: 40, b: 'hot' },
    { a: 7, b: 'cold' },
  ]);
});

test('can be moved, alone or with its other folders', async () => {
  const site = new Site();
  site.add([{ a: 1, b: 'x' }]);
  await site.run(await tracking(site, sum));
  const moved = new Site();
  cpSync(site.path(), moved.path(), { recursive: true });
  renameSync(moved.checkpoint, moved.path('elsewhere'));
  moved.add([{ a: 2, b: 'x' }], 'next.jsonl');
  await moved.run(await tracking(moved, sum), { checkpoint: moved.path('elsewhere') });
  expect((await moved.rows()).map(({ a }) => a)).toStrictEqual([1, 3]);
});

test('stops its job if it is deleted, before any more rows are shown', async () => {
  const site = new Site();
  const job = await site.start(await read(site), { trigger: 5 });
  rmSync(site.checkpoint, { recursive: true });
  site.add(foos(1));
  expect((await rejected(QueryError, job.finished)).message).toContain('while the job ran');
  expect(await site.rows()).toStrictEqual([]);
});
