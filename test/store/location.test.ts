import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readRows, writeRows } from 'rowsmith/files';
import { rowEncoder } from 'rowsmith';
import { ancestorOf, hasPattern, inFileOrder, mayMatch, parseLocation, splitGlob } from '#store';
import { folderWith } from '../support/files.js';

test.each([
  ['a/b.csv', undefined, '', '', 'a/b.csv'],
  ['C:/a.csv', undefined, '', '', 'C:/a.csv'],
  ['at=12:30/a.csv', undefined, '', '', 'at=12:30/a.csv'],
  ['./s3://a', undefined, '', '', './s3://a'],
  ['my_dir:/a.csv', undefined, '', '', 'my_dir:/a.csv'],
  ['S3A://bucket/a b/%20', 's3a', 'S3A://', 'bucket', '/a b/%20'],
  ['hdfs:/a', 'hdfs', 'hdfs:/', '', '/a'],
  ['file:///a', 'file', 'file://', '', '/a'],
  [' sc://host:1', 'sc', ' sc://', 'host:1', ''],
  ['jdbc:postgresql://u:p@h/db', 'jdbc:postgresql', 'jdbc:postgresql://', 'u:p@h', '/db'],
  [new URL('nosuch:b.csv'), 'nosuch', 'nosuch:', '', 'b.csv'],
])('%s is parsed', (place, scheme, prefix, authority, path) => {
  const text = String(place);
  expect(parseLocation(place)).toStrictEqual({ text, scheme, prefix, authority, path });
});

test.each([
  ['/a/b/c', 2, '/a/b'],
  ['file:/a/b', 1, 'file:/a'],
  ['s3a://bucket/a//b/', 2, 's3a://bucket/a/b'],
  ['s3a://bucket/a', 0, 's3a://bucket'],
])('%s after %i segments is %s', (place, count, ancestor) => {
  expect(ancestorOf(place, count)).toBe(ancestor);
});

test.each([
  ['*.csv', '.', '*.csv'],
  ['/*/a.csv', '/', '*/a.csv'],
  ['a/b/{c/d,e}/f', 'a/b/', '{c/d,e}/f'],
  ['a (1)/x?.csv', 'a (1)/', 'x?.csv'],
  ['a/(b|c).csv', 'a/', '(b|c).csv'],
  ['a/!(b).csv', 'a/', '!(b).csv'],
])('the glob %s starts from %s', (glob, base, rest) => {
  expect(hasPattern(glob)).toBe(true);
  expect(splitGlob(glob)).toStrictEqual([base, rest]);
});

test('a folder with brackets in its name is no pattern', async () => {
  const folder = folderWith({ 'a (1)/x.csv': 'id\n1\n', 'a 1/x.csv': 'id\n2\n' });
  const encoder = rowEncoder('id INT');
  expect((await readRows(folder('a (1)/*.csv'), encoder)).map(encoder.toRow)).toEqual([[1]]);
});

test('a .. after a link leads where the system says, for reading and for writing', async () => {
  const folder = folderWith({ 't/a.csv': 'id\n1\n', 'real/t/a.csv': 'id\n2\n', 'real/sub/b': '' });
  symlinkSync(folder('real/sub'), folder('link'));
  const encoder = rowEncoder('id INT');
  const through = (name) => `${folder('link')}/../${name}`;
  for (const name of ['t', 't/a.csv', 't/*.csv'])
    expect(await readRows(through(name), encoder)).toStrictEqual([{ id: 2 }]);
  await writeRows(through('t/a.csv'), [{ id: 3 }], encoder, { ifExists: 'replace' });
  await writeRows(through('t/new.csv'), [{ id: 4 }], encoder);
  expect(await readRows(folder('t'), encoder)).toStrictEqual([{ id: 1 }]);
  expect(await readRows(folder('real/t'), encoder)).toStrictEqual([{ id: 3 }, { id: 4 }]);
});

test('a glob that asks for hidden names is an error, and one of an empty table is not', async () => {
  const folder = folderWith({ '_a.csv': 'id\n1\n' });
  const encoder = rowEncoder('id INT');
  await expect(readRows(folder('_*.csv'), encoder)).rejects.toThrow('a glob leaves out');
  expect(await readRows(folder('*'), encoder)).toStrictEqual([]);
});

test.each([
  ['out*', 'output', true],
  ['@(in|out)put', 'output', true],
  ['*.csv', 'output', false],
  ['a (1)', 'a 1', false],
])('whether %s may match %s is %s', (segment, name, expected) => {
  expect(mayMatch(segment, name)).toBe(expected);
});

test('files go folder by folder, and by number', () => {
  const paths = ['k=2/part-2', 'k=2/part-10', 'k=10/part-0', 'k=a/part-0', 'k=a-b/part-0'];
  expect(inFileOrder(paths.toReversed(), String)).toStrictEqual(paths);
});
