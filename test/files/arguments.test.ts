import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { FormatError, rowEncoder } from 'rowsmith';
import { readRows, readSchema, writeRows } from 'rowsmith/files';
import { coreOf } from '#encoder';
import { rejected } from '../support/errors.js';
import { folderWith, listing } from '../support/files.js';

const encoder = rowEncoder('id INT, tags ARRAY<STRING>, data BINARY');
const rowOf = (id) => ({ id, tags: [`tag ${id}`], data: Uint8Array.of(id) });
const some = () => [1, 2, 3].map(rowOf);

describe.each([
  ['a.jsonl', {}],
  ['table', { format: 'parquet', partitionBy: ['id'] }],
])('what is written to %s', (name, options) => {
  test.each([
    ['an array that is emptied', (rows) => [rows, () => (rows.length = 0)]],
    ['an array that grows', (rows) => [rows, () => rows.push(rowOf(4))]],
    ['a row that is changed', (rows) => [rows, () => rows[0].tags.pop()]],
    ['a set that is cleared', (rows, set = new Set(rows)) => [set, () => set.clear()]],
    ["a map's values", (rows, map = new Map(rows.entries())) => [map.values(), () => map.clear()]],
  ])('is %s as it stood at the call', async (_, prepare) => {
    const path = folderWith()(name);
    const [values, change] = prepare(some());
    const given = structuredClone(options);
    const writing = writeRows(path, values, encoder, given);
    change();
    given.partitionBy?.pop();
    await writing;
    expect(await readRows(path, encoder)).toStrictEqual(some());
    expect(existsSync(join(path, 'id=1'))).toBe(name === 'table');
  });

  test.each(['sync', 'async'])(
    'is each state of an object that a %s generator reuses',
    async (kind) => {
      function* reusing() {
        const row = rowOf(0);
        for (row.id = 1; row.id <= 3; row.id++) {
          [row.tags[0], row.data[0]] = [`tag ${row.id}`, row.id];
          yield row;
        }
      }
      async function* later() {
        yield* reusing();
      }
      const path = folderWith()(name);
      await writeRows(path, kind === 'sync' ? reusing() : later(), encoder, options);
      expect(await readRows(path, encoder)).toStrictEqual(some());
    },
  );
});

test('an array too large to encode at once is still copied at the call', async () => {
  const path = folderWith()('a.arrows');
  const rows = Array(100).fill({ id: 1, tags: [], data: new Uint8Array(2 ** 20) });
  const writing = writeRows(path, rows, encoder);
  rows.length = 0;
  await writing;
  expect(await readRows(path, rowEncoder('id INT'))).toHaveLength(100);
});

test('an encoder of an older copy of rowsmith writes too', async () => {
  const { name, schema, target } = coreOf(encoder);
  const core = { name, schema, target, toColumns: (...args) => coreOf(encoder).toColumns(...args) };
  const path = folderWith()('a.csv');
  await writeRows(path, some(), { [Symbol.for('rowsmith.encoder.core.v1')]: core });
  expect(await readRows(path, encoder)).toStrictEqual(some());
});

test.each([
  'ftp://user:secret@127.0.0.1/a.csv',
  'GS://bucket/a.csv',
  'hdfs:/a.csv',
  'jdbc:postgresql://127.0.0.1/a.csv',
  new URL('sftp://user:secret@127.0.0.1/a.csv'),
])('%s is not taken for a local path', async (url) => {
  for (const call of [() => writeRows(url, [], encoder), () => readRows(url, encoder)]) {
    const { message } = await rejected(TypeError, call());
    expect(message).toContain('local path');
    expect(message).not.toContain('secret');
  }
});

test('a file: URL is a path, also as a string', async () => {
  const path = folderWith()('a b.csv');
  await writeRows(pathToFileURL(path).href, some(), encoder);
  expect(await readRows(path, encoder)).toStrictEqual(some());
});

test('a name of the greatest length can be written and appended to', async () => {
  const path = folderWith()(`${'語'.repeat(83)}.csv`);
  for (const row of some()) await writeRows(path, [row], encoder, { ifExists: 'append' });
  expect(await readRows(path, encoder)).toStrictEqual(some());
});

describe.each([
  ['Delta', '_delta_log/00000000000000000000.json', 'k=1'],
  ['Hudi', '.hoodie/hoodie.properties', 'k=1'],
  ['Iceberg', 'metadata/v1.metadata.json', 'data/k=1'],
  ['Iceberg', 'metadata/00000-0b6e1c1e-5f0a-4c43-9d5e-3d8a1f6c2b7a.metadata.json', 'data'],
])('a %s table with %s', (format, log, data) => {
  const folder = () => folderWith({ [`t/${log}`]: '{}', [`t/${data}/part-0.csv`]: 'id\n1\n' });

  test.each(['', 't', `t/${data}`, `t/${data}/*.csv`, '**/*.csv'])(
    'is not read as %j',
    async (source) => {
      expect((await rejected(FormatError, readSchema(folder()(source)))).message).toContain(format);
    },
  );

  test.each(['t', `t/${data}`, `t/${data}/new.csv`])('is not written to as %s', async (name) => {
    const path = folder();
    const before = listing(path());
    for (const ifExists of ['error', 'append', 'replace']) {
      const writing = writeRows(path(name), some(), encoder, { format: 'csv', ifExists });
      expect((await rejected(FormatError, writing)).message).toContain(format);
    }
    expect(listing(path())).toStrictEqual(before);
  });

  test('still gives a file that is named', async () => {
    expect(await readRows(folder()(`t/${data}/part-0.csv`), rowEncoder('id INT'))).toHaveLength(1);
  });
});

test("Delta's own output is refused, and is read once its log is gone", async () => {
  const source = 'fixtures/cases/columnar/delta';
  await expect(readSchema(source)).rejects.toThrow('is a Delta table');
  const path = folderWith()('plain');
  cpSync(source, path, { recursive: true, filter: (name) => !name.endsWith('_delta_log') });
  expect(await readRows(path, rowEncoder(await readSchema(path)))).toHaveLength(8);
});
