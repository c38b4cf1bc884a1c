import { readFileSync, readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import * as zlib from 'node:zlib';
import { parquetMetadata } from 'hyparquet';
import { expect, onTestFinished, test, vi } from 'vitest';
import { coreOf } from '#encoder';
import { rowEncoder } from 'rowsmith';
import { readRows, readSchema, writeRows } from 'rowsmith/files';
import { openParquet } from '../../packages/formats/src/parquet/read.js';
import { folderWith } from '../support/files.js';

const MIB = 2 ** 20;

/** It records each request. Later ones may be answered first. */
function remote(bytes, failsAt = () => false) {
  const file = {
    size: bytes.length,
    isRemote: true,
    requests: [],
    running: 0,
    mostRunning: 0,
    fetched: 0,
  };
  file.read = async (start, end) => {
    const count = file.requests.push([start, end]);
    file.fetched += end - start;
    file.mostRunning = Math.max(file.mostRunning, ++file.running);
    await sleep(3 - (count % 3));
    file.running--;
    if (failsAt(count)) throw new Error('the connection was dropped');
    return bytes.slice(start, end);
  };
  return file;
}

async function* batchesOf(file, encoder) {
  const reader = await openParquet(file, zlib);
  const bound = coreOf(encoder).bind(reader.schema);
  for await (const { batch } of reader.batches(bound.match.root.parts.filter(Boolean))) {
    const rows = [];
    expect(bound.open(batch).read(rows, 0, batch.length)).toBeUndefined();
    yield rows;
  }
}

async function rowsOf(file, encoder) {
  const batches = [];
  for await (const rows of batchesOf(file, encoder)) batches.push(rows);
  return batches.flat();
}

const WIDE = rowEncoder('id INT, twice INT, text STRING, last INT');
const rowAt = (id, size) => ({ id, twice: 2 * id, text: String(id).padEnd(size), last: -id - 1 });

async function written(count, size, rowGroupSize) {
  const path = folderWith()('a.parquet');
  function* rows() {
    for (let id = 0; id < count; id++) yield rowAt(id, size);
  }
  await writeRows(path, rows(), WIDE, { compression: 'none', rowGroupSize });
  return new Uint8Array(readFileSync(path));
}

const twenty = await written(40_000, 100, 2000);
const huge = await written(160_000, 1000, 160_000);

test.each(readdirSync('fixtures/spark/parquet').filter((name) => name.endsWith('.parquet')))(
  'a small file, %s, takes one request',
  async (name) => {
    const path = `fixtures/spark/parquet/${name}`;
    const [file, encoder] = [
      remote(new Uint8Array(readFileSync(path))),
      rowEncoder(await readSchema(path)),
    ];
    expect(await rowsOf(file, encoder)).toStrictEqual(await readRows(path, encoder));
    expect(file.requests).toHaveLength(1);
  },
);

test('the footer takes one request, or two if it is large', async () => {
  const [usual, large] = [remote(twenty), remote(await written(1000, 1, 1))];
  await openParquet(usual, zlib);
  await openParquet(large, zlib);
  expect([usual.requests.length, large.requests.length]).toStrictEqual([1, 2]);
  expect(large.requests[1][1]).toBe(large.requests[0][0]);
});

test('only the columns that are needed are fetched, neighbours together, and row groups at once', async () => {
  const file = remote(twenty);
  const rows = await rowsOf(file, rowEncoder('twice INT, id INT'));
  expect(rows).toStrictEqual(Array.from({ length: 40_000 }, (_, id) => ({ twice: 2 * id, id })));
  const needed = parquetMetadata(twenty.buffer).row_groups.map(({ columns }) =>
    [columns[0], columns[2]].map(({ file_offset: offset }) => Number(offset)),
  );
  expect(file.requests.slice(1)).toStrictEqual(needed);
  expect(file.mostRunning).toBeGreaterThan(4);
  expect(file.mostRunning).toBeLessThanOrEqual(8);
});

test('a small gap is fetched to save a request, also between row groups', async () => {
  const file = remote(twenty);
  const rows = await rowsOf(file, rowEncoder('id INT, text STRING'));
  expect(rows.filter(({ id, text }, at) => id === at && text === rowAt(at, 100).text)).toHaveLength(
    40_000,
  );
  expect(file.requests).toHaveLength(2);
});

test('a huge row group is fetched once, and only so far ahead of a slow reader', async () => {
  const file = remote(huge);
  let [count, wrong, mostAhead] = [0, 0, 0];
  for await (const rows of batchesOf(file, WIDE)) {
    for (const { id, text, last } of rows)
      if (id !== count++ || Number(text) !== id || last !== -count) wrong++;
    await vi.waitUntil(() => file.running === 0, { interval: 1 });
    mostAhead = Math.max(mostAhead, file.fetched - (count / 160_000) * huge.length);
  }
  expect([count, wrong]).toStrictEqual([160_000, 0]);
  expect(mostAhead).toBeGreaterThan(16 * MIB);
  expect(mostAhead).toBeLessThan(64 * MIB);
  expect(file.fetched).toBeLessThanOrEqual(huge.length);
  expect(file.requests.length).toBeLessThan(35);
  expect(file.mostRunning).toBeLessThanOrEqual(8);
});

function watchRejections() {
  const listener = vi.fn();
  process.on('unhandledRejection', listener);
  onTestFinished(() => process.off('unhandledRejection', listener));
  return listener;
}

test('a request that fails is the error of the read, after the rows before it', async () => {
  const unhandled = watchRejections();
  const file = remote(twenty, (count) => count > 4);
  let count = 0;
  const reading = async () => {
    for await (const rows of batchesOf(file, rowEncoder('id INT'))) count += rows.length;
  };
  await expect(reading()).rejects.toThrow('the connection was dropped');
  await vi.waitUntil(() => file.running === 0);
  expect(count).toBe(3 * 2000);
  expect(unhandled).not.toHaveBeenCalled();
});

test.each([true, false])(
  'a read that is abandoned makes no more requests (they fail: %s)',
  async (fail) => {
    const unhandled = watchRejections();
    let isAbandoned = false;
    const file = remote(await written(100_000, 100, 500), () => fail && isAbandoned);
    const batches = batchesOf(file, rowEncoder('id INT'));
    await batches.next();
    await batches.return();
    isAbandoned = true;
    const { length } = file.requests;
    expect(file.running).toBeGreaterThan(0);
    await vi.waitUntil(() => file.running === 0);
    expect(file.requests).toHaveLength(length);
    expect(unhandled).not.toHaveBeenCalled();
  },
);
