import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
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

describe.each(['a.csv', 'a.json', 'a.jsonl.gz', 'a.parquet', 'a.arrow', 'a.parquet/'])(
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

test.skipIf(process.platform === 'win32')('a replaced file keeps its permissions', async () => {
  const path = folderWith({ 'a.csv': '' })('a.csv');
  spawnSync('chmod', ['600', path]);
  await writeRows(path, OLD, FooEncoder, { ifExists: 'replace' });
  expect(statSync(path).mode & 0o777).toBe(0o600);
});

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
