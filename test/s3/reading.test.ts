import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { RowsmithError, rowEncoder } from 'rowsmith';
import { connect } from 'rowsmith/dataset';
import { readBatches, readRows, writeRows } from 'rowsmith/files';
import { rejected } from '../support/errors.js';
import { bytesOfRows } from '../support/files.js';
import { startProxy } from '../support/proxy.js';
import { ENV, PORT, bucketWith, clientAt, put, s3, watched } from './support.js';

const encoder = rowEncoder('id INT, text STRING');
const ids = rowEncoder('id INT');
const rowsOf = (seed) =>
  Array.from({ length: 40_000 }, (_, id) => ({
    id,
    text: createHash('sha256').update(`${seed}${id}`).digest('hex'),
  }));
const ROWS = rowsOf('a');
const FORMATS = ['csv', 'parquet'];

test('a table of more keys than a page holds is listed in a few requests', async () => {
  const files = Array.from({ length: 1200 }, (_, id) => [
    `t/day=${id % 400}/part-${id}.csv`,
    `id\n${id}\n`,
  ]);
  const url = await bucketWith(Object.fromEntries(files));
  let listings = 0;
  const counting = watched((name) => (listings += name === 'ListObjectsV2'));
  const rows = await readRows(url('t'), rowEncoder('id INT, day INT'), { s3: counting });
  expect(rows.map(({ id }) => id).sort((a, b) => a - b)).toStrictEqual([...files.keys()]);
  expect(rows.every(({ id, day }, at) => day === id % 400 && day === Math.floor(at / 3))).toBe(
    true,
  );
  expect(listings).toBeLessThan(15);
  expect(await readRows(url('t/day=39?/*.csv'), ids, { s3 })).toHaveLength(30);
});

test('what other tools put there to mark a folder is no data', async () => {
  const url = await bucketWith({
    't/': '',
    't/k=1/': '',
    't/k=1_$folder$': '',
    't/k=1/a.csv': 'id\n1',
  });
  expect(await readRows(url('t'), ids, { s3 })).toStrictEqual([{ id: 1 }]);
  expect(await readRows(url(), ids, { s3 })).toStrictEqual([{ id: 1 }]);
});

test('a string holds a key as it is, and a URL holds it escaped', async () => {
  const url = await bucketWith({
    'a b.csv': 'id\n1',
    'a%20b.csv': 'id\n2',
    '[a].csv': 'id\n3',
    'a.csv': 'id\n4',
  });
  const sources = [new URL(url('a b.csv')), url('a%20b.csv'), url('[a].csv').replace('s3', 's3a')];
  expect(await readRows(sources, ids, { s3 })).toStrictEqual([{ id: 1 }, { id: 2 }, { id: 3 }]);
});

test('a missing key or bucket, a Delta table and wrong keys are errors that say so', async () => {
  const url = await bucketWith({
    'ab.csv': 'id\n1',
    't/_delta_log/0.json': '{}',
    't/k=1/a.csv': 'id\n1',
  });
  for (const name of ['a', 'a/', 'a.csv'])
    await expect(readRows(url(name), ids, { s3 })).rejects.toMatchObject({ code: 'ENOENT' });
  await expect(readRows(url('*.json'), ids, { s3 })).rejects.toThrow('no file matches');
  await expect(readRows('s3://no-such-bucket/a.csv', ids, { s3 })).rejects.toThrow('NoSuchBucket');
  for (const name of ['t', 't/k=1', 't/k=*'])
    await expect(readRows(url(name), ids, { s3 })).rejects.toThrow('is a Delta table');

  const credentials = { accessKeyId: 'testkey', secretAccessKey: 'wrongsecret' };
  const error = await rejected(
    RowsmithError,
    readRows(url('ab.csv'), ids, { s3: clientAt(PORT, { credentials }) }),
  );
  expect(error.message).toContain('SignatureDoesNotMatch');
  expect(inspect(error, { depth: 9 })).not.toMatch(/testkey|wrongsecret/);
});

test('of Parquet, only the footer and the columns that are read are fetched', async () => {
  const bytes = await bytesOfRows(ROWS, encoder, { format: 'parquet' });
  const url = await bucketWith({ 'a.parquet': bytes });
  const sizes = [];
  const counting = watched((name, { Range }) => {
    const [start, last] = Range?.match(/\d+/g) ?? [0, bytes.length];
    if (name === 'GetObject') sizes.push(last - start);
  });
  expect(await readRows(url('a.parquet'), ids, { s3: counting })).toHaveLength(ROWS.length);
  expect(sizes.length).toBeLessThanOrEqual(3);
  expect(sizes.splice(0).reduce((sum, size) => sum + size)).toBeLessThan(bytes.length / 8);

  const db = await connect();
  onTestFinished(() => db.close());
  const rows = await db.read(url('a.parquet'), encoder, { s3: counting });
  const some = rows.where((row) => row.id.lt(2));
  expect(await some.select((row) => ({ id: row.id })).collect()).toStrictEqual([
    { id: 0 },
    { id: 1 },
  ]);
  expect(Number(await rows.count())).toBe(ROWS.length);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(bytes.length / 3);
  expect(await some.collect()).toStrictEqual(ROWS.slice(0, 2));
});

test.each(FORMATS)('%s that is replaced during the read is an error', async (format) => {
  const url = await bucketWith({ a: await bytesOfRows(ROWS, encoder, { format }) });
  const other = await bytesOfRows(rowsOf('b'), encoder, { format });
  let gets = 0;
  const replacing = watched((name) => name === 'GetObject' && ++gets === 2 && put(url('a'), other));
  await expect(readRows(url('a'), encoder, { s3: replacing })).rejects.toThrow(
    'replaced or deleted',
  );
});

test.each(FORMATS)('%s is read whole, wherever its connection is cut', async (format) => {
  const url = await bucketWith({ a: await bytesOfRows(ROWS, encoder, { format }) });
  const proxy = await startProxy(PORT);
  onTestFinished(() => proxy.close());
  const client = clientAt(proxy.port);
  for (const step of [0, 1, 2, 3, 4, 5, 8, 13, 21]) {
    proxy.breakAt(step, { direction: 'toClient' });
    expect(await readRows(url('a'), encoder, { s3: client })).toEqual(ROWS);
    expect(proxy.hasStruck).toBe(true);
  }
});

test('reads that are left early give their connections back', async () => {
  const url = await bucketWith({ 'a.csv': await bytesOfRows(ROWS, encoder, { format: 'csv' }) });
  const client = clientAt(PORT, { requestHandler: { httpAgent: { maxSockets: 2 } } });
  for (let round = 0; round < 6; round++) {
    for await (const [first] of readBatches([url('a.csv'), url('a.csv')], encoder, {
      s3: client,
    })) {
      expect(first).toStrictEqual(ROWS[0]);
      break;
    }
  }
});

test('an embedded Dataset reads and reloads a table', async () => {
  const url = await bucketWith();
  const type = rowEncoder('id INT, day INT');
  const options = { s3, format: 'parquet', partitionBy: ['day'], ifExists: 'replacePartitions' };
  await writeRows(
    url('t'),
    [1, 2].map((id) => ({ id, day: id })),
    type,
    options,
  );
  const db = await connect();
  onTestFinished(() => db.close());
  const second = await db.read(url('t/day=2'), type, { s3 });
  await second.map(({ day }) => ({ id: 9, day }), type).write(url('t'), options);
  const all = await (await db.read(url('t'), { s3 })).collect();
  expect(all).toStrictEqual([
    { id: 1, day: 1 },
    { id: 9, day: 2 },
  ]);
});

test('the command finds the server and the keys in the environment', async () => {
  const url = await bucketWith({ 'in.csv': 'id,k\n1,a\n2,b\n' });
  const run = (...args) =>
    spawnSync(process.execPath, ['packages/cli/dist/bin.js', ...args], {
      env: ENV,
      encoding: 'utf8',
    });
  const flags = ['--to', 'parquet', '--partition-by', 'k', '--if-exists', 'replacePartitions'];
  expect(run('convert', url('in.csv'), url('t'), ...flags).stderr).toBe('');
  expect(run('convert', url('t/k=b/'), '-').stdout).toBe('{"id":2,"k":"b"}\n');
  expect(run('schema', url('none.csv'))).toMatchObject({ status: 2 });
});
