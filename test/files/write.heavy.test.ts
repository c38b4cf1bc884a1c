import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, chmodSync, readFileSync, statSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { tableFromIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { RowsmithError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { readRows, writeRows } from 'rowsmith/files';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { rejected } from '../support/errors.js';
import { folderWith, listing } from '../support/files.js';

const OLD = [{ a: 1, b: 'old' }];
const many = Array.from({ length: 70_000 }, (_, a) => ({ a, b: `row ${a}` }));

/** A program that replaces `path`, and tells when much of it is written. */
const writer = (path, then) => `
  import { rowEncoder } from 'rowsmith';
  import { writeRows } from 'rowsmith/files';
  async function* rows() {
    for (let a = 0; a < 300000; a++) yield { a, b: String(Math.sqrt(a)) };
    ${then}
  }
  await writeRows(${JSON.stringify(path)}, rows(), rowEncoder('a INT, b STRING'), { ifExists: 'replace' });`;

describe.each(['a.csv', 'a.json', 'a.jsonl.gz', 'a.parquet', 'a.arrow', 'a.avro', 'a.parquet/'])(
  '%s',
  (name) => {
    async function existing() {
      const path = folderWith();
      await writeRows(path(name), OLD, FooEncoder);
      return { path: path(name), folder: path(), before: listing(path()) };
    }

    test('is not overwritten unasked, and can be added to', async () => {
      const { path } = await existing();
      const error = await rejected(RowsmithError, writeRows(path, [], FooEncoder));
      expect(error.message).toContain('ifExists');
      await writeRows(path, many, FooEncoder, { ifExists: 'append' });
      expect(await readRows(path, FooEncoder)).toEqual([...OLD, ...many]);
    });

    test.each(['replace', 'append'])(
      'stays as it was after a bad value in a %s',
      async (ifExists) => {
        const { path, folder, before } = await existing();
        const writing = writeRows(path, [...many, { a: 0.5, b: '' }], FooEncoder, { ifExists });
        expect((await rejected(ValueError, writing)).row).toBe(many.length);
        expect(listing(folder)).toStrictEqual(before);
        expect(await readRows(path, FooEncoder)).toStrictEqual(OLD);
      },
    );

    test.skipIf(process.platform === 'win32')(
      'stays as it was when the disk takes no more',
      async () => {
        const { path, folder, before } = await existing();
        const limited = `trap '' XFSZ; ulimit -f 64; exec "$0" --input-type=module`;
        const { stderr } = spawnSync('sh', ['-c', limited, process.execPath], {
          input: writer(path, ''),
        });
        expect(String(stderr)).toContain('EFBIG');
        expect(listing(folder)).toStrictEqual(before);
        expect(await readRows(path, FooEncoder)).toStrictEqual(OLD);
      },
    );

    test('stays as it was after a kill', async () => {
      const { path, folder } = await existing();
      const wait = `console.log('now'); await new Promise((end) => setTimeout(end, 1e6));`;
      const child = spawn(process.execPath, ['--input-type=module', '-e', writer(path, wait)]);
      await once(child.stdout, 'data');
      child.kill('SIGKILL');
      await once(child, 'exit');
      expect(await readRows(path, FooEncoder)).toStrictEqual(OLD);
      expect(await readRows(`${folder}/*`, FooEncoder)).toStrictEqual(OLD);
    });
  },
);

test('rows are added in the manner of the file, and only under the same header', async () => {
  const path = folderWith({ 'a.csv': 'a;b\r\n1;x', 'b.csv': 'b,a\nx,1\n' });
  const add = (name) => writeRows(path(name), OLD, FooEncoder, { ifExists: 'append' });
  await add('a.csv');
  expect(readFileSync(path('a.csv'), 'utf8')).toBe('a;b\r\n1;x\r\n1;old\r\n');
  await rejected(SchemaError, add('b.csv'));
});

test.skipIf(process.platform === 'win32').each(['a.csv', 'table'])(
  '%s keeps its permissions when it is replaced',
  async (name) => {
    const path = folderWith({ 'a.csv': '', 'table/part-0.csv': '' })(name);
    chmodSync(path, 0o750);
    await writeRows(path, OLD, FooEncoder, { format: 'csv', ifExists: 'replace' });
    expect(statSync(path).mode & 0o777).toBe(0o750);
  },
);

test('CSV tells null from the empty string, and defuses formulas only for a spreadsheet', async () => {
  const path = folderWith();
  const encoder = rowEncoder('n INT, s STRING');
  const rows = [null, '', '=1+1', '@x', '-2', 'a,"b"'].map((s) => ({ n: -1, s }));
  await writeRows(path('plain.csv'), rows, encoder);
  await writeRows(path('excel.csv'), rows, encoder, { spreadsheet: true });
  const text = (name) => readFileSync(path(name), 'utf8');
  expect(text('plain.csv')).toBe('n,s\n-1,\n-1,""\n-1,=1+1\n-1,@x\n-1,-2\n-1,"a,""b"""\n');
  expect(text('excel.csv')).toMatch(
    /^\ufeffn,s\r\n-1,\r\n-1,""\r\n-1,"?'=1\+1"?\r\n-1,"?'@x"?\r\n/,
  );
});

test.each(['a.arrow', 'a.arrows'])('apache-arrow reads %s', async (name) => {
  const path = folderWith()(name);
  await writeRows(path, many, FooEncoder);
  const bytes = readFileSync(path);
  expect(bytes.toString('latin1').endsWith('ARROW1')).toBe(name === 'a.arrow');
  expect(tableFromIPC(bytes).get(69_999).toJSON()).toStrictEqual(many.at(-1));
});

test.each(['a.jsonl', 'a.parquet', 'table'])(
  'appends to %s at the same time all count',
  async (name) => {
    const path = folderWith()(name);
    const options = {
      ifExists: 'append',
      ...(name === 'table' && { format: 'csv', partitionBy: ['a'] }),
    };
    const rows = many.slice(0, 5);
    await Promise.all(rows.map((row) => writeRows(path, [row], FooEncoder, options)));
    expect(await readRows(path, FooEncoder)).toStrictEqual(rows);
  },
);

test('an append gives way to a writer that got in between', async () => {
  const path = folderWith({ 'a.csv': 'a,b\n' })('a.csv');
  function* rows() {
    appendFileSync(path, '7,theirs\n');
    yield* OLD;
  }
  await expect(writeRows(path, rows(), FooEncoder, { ifExists: 'append' })).rejects.toThrow(
    'another writer',
  );
  expect(await readRows(path, FooEncoder)).toStrictEqual([{ a: 7, b: 'theirs' }]);
});

test('an append changes nothing about the old rows', async () => {
  const path = folderWith({ 'comma.csv': 'x;y\n1,5;a\n', 'packed.csv': gzipSync('x,y\n1.5,a\n') });
  const encoder = rowEncoder('x DOUBLE, y STRING');
  const add = (name) =>
    writeRows(path(name), [{ x: 1.234, y: 'b' }], encoder, { ifExists: 'append' });
  await expect(add('comma.csv')).rejects.toThrow('decimal commas');
  await add('packed.csv');
  expect(String(gunzipSync(readFileSync(path('packed.csv'))))).toBe('x,y\n1.5,a\n1.234,b\n');
  await writeRows(path('a.parquet'), [], rowEncoder('X INT, y STRING'));
  await rejected(SchemaError, add('a.parquet'));
});

test.each([
  ['a STRING', { header: false }, [{ a: null }, { a: null }]],
  ['a INT, b STRING', { header: false }, [{ a: null, b: null }]],
  [
    'a INT, b STRING',
    { nullValue: 'NA' },
    [
      { a: null, b: 'NA' },
      { a: 1, b: null },
    ],
  ],
  ['a DOUBLE, b DECIMAL(6,3)', { sep: ';' }, [{ a: 1.234, b: '12.345' }]],
])('CSV of %s with %o is read back', async (schema, options, rows) => {
  const [path, encoder] = [folderWith()('a.csv'), rowEncoder(schema)];
  await writeRows(path, rows, encoder, options);
  expect(await readRows(path, encoder, options)).toStrictEqual(rows);
});

test('large values make short batches', async () => {
  const path = folderWith()('a.arrows');
  await writeRows(path, Array(5).fill({ a: 1, b: 'x'.repeat(2 ** 23) }), FooEncoder);
  expect(tableFromIPC(readFileSync(path)).batches.map(({ numRows }) => numRows)).toStrictEqual([
    2, 2, 1,
  ]);
});
