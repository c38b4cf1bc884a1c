import { readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FormatError, RowsmithError, SchemaError, formatSchema, rowEncoder } from 'rowsmith';
import { readBatches, readRows, readSchema, writeRows } from 'rowsmith/files';
import { NothingEncoder } from '../../fixtures/models/kinds.encoders.js';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { rejected } from '../support/errors.js';
import { folderWith, listing, readCells } from '../support/files.js';

const byA = (x, y) => x.a - y.a;

test('each part is bound on its own, and markers are no parts', async () => {
  const path = folderWith({
    'part-0.csv': 'a,b\n1,x\n',
    'part-1.csv': 'B,new,A\ny,0,2\n',
    'part-2.csv': '',
    '.part-0.csv.crc': 'crc',
    _SUCCESS: '',
    '_temporary/part-9.csv': 'a,b\n9,z\n',
  });
  const rows = [
    { a: 1, b: 'x' },
    { a: 2, b: 'y' },
  ];
  expect(await readRows(path(), FooEncoder)).toStrictEqual(rows);
  expect(await readRows(path('part-[01].csv'), FooEncoder)).toStrictEqual(rows);
});

test("of a Spark stream's folder, only what its log has committed is read", async () => {
  const log = (...names) =>
    ['v1', ...names.map((name) => JSON.stringify({ path: `s3a://else/where/${name}` }))].join('\n');
  const path = folderWith({
    'out/b=x/part-1.csv': 'a\n1\n',
    'out/b=x/part 2.csv': 'a\n2\n',
    'out/b=y/part-3.csv': 'a\n3\n',
    'out/b=y/part-of-a-failed-batch.csv': 'a\n3\n',
    'out/_spark_metadata/8': 'too old to be needed',
    'out/_spark_metadata/9.compact': log('b=x/part-1.csv', 'b=x/part%202.csv'),
    'out/_spark_metadata/10': log('b=y/part-3.csv'),
    'out/_spark_metadata/11': log(),
    'out/_spark_metadata/.12.tmp': log('b=y/part-of-a-failed-batch.csv'),
    'later/_spark_metadata/0': 'v2',
  });
  symlinkSync(path('gone'), path('out/b=y/part-deleted-since-it-was-listed.csv'));
  expect((await readRows(path('out'), FooEncoder)).map(({ a }) => a).sort()).toEqual([1, 2, 3]);
  const options = { format: 'csv', partitionBy: ['b'], ifExists: 'append' };
  const appending = writeRows(path('out'), [{ a: 4, b: 'x' }], FooEncoder, options);
  expect((await rejected(RowsmithError, appending)).message).toContain('a Spark stream wrote it');
  await rejected(FormatError, readRows(path('later'), FooEncoder));
});

test.each(['csv', 'parquet', 'arrow', 'avro'])(
  'a %s part that does not fit is named before any row',
  async (format) => {
    const path = folderWith();
    await writeRows(path(`part-0.${format}`), [{ a: 1, b: 'x' }], FooEncoder);
    await writeRows(path(`part-1.${format}`), [], rowEncoder('a INT'));
    const first = readBatches(path(), FooEncoder)[Symbol.asyncIterator]().next();
    expect((await rejected(SchemaError, first)).message).toContain(`part-1.${format}`);
  },
);

test('a path or a glob that matches nothing is an error, not an empty table', async () => {
  for (const name of ['none.csv', '*.csv']) {
    await expect(readRows(folderWith()(name), FooEncoder)).rejects.toThrow(name);
  }
});

test.each(['csv', 'json', 'parquet', 'arrow', 'avro'])(
  '%s is partitioned, added to and replaced',
  async (format) => {
    const folder = folderWith()('table');
    const encoder = rowEncoder('a INT, city STRING, day DATE');
    const rows = [
      { a: 1, city: '../a/b=c%', day: '2024-02-29' },
      { a: 2, city: null, day: null },
      { a: 3, city: '007', day: '2024-02-29' },
    ];
    const write = (values, ifExists) =>
      writeRows(folder, values, encoder, { format, partitionBy: ['city', 'day'], ifExists });

    await write(rows.slice(0, 2));
    expect(listing(folder).filter((name) => !name.includes('/'))).toStrictEqual([
      '_SUCCESS',
      'city=%2E.%2Fa%2Fb%3Dc%25',
      'city=__HIVE_DEFAULT_PARTITION__',
    ]);
    await write(rows.slice(2), 'append');
    expect((await readRows(folder, encoder)).sort(byA)).toStrictEqual(rows);
    await write(rows.slice(2), 'replace');
    expect(await readRows(folder, encoder)).toStrictEqual(rows.slice(2));
  },
);

test.each(['thesis.docx', 'package.json', '_notes.txt', '_backup/a.doc'])(
  'a folder with %s is not replaced',
  async (name) => {
    const path = folderWith({ [name]: 'mine' });
    const options = { format: 'csv', ifExists: 'replace' };
    const error = await rejected(RowsmithError, writeRows(path(), [], FooEncoder, options));
    expect(error.issues).toMatchObject([
      { code: 'conflict', message: expect.stringContaining(name.split('/')[0]) },
    ]);
    expect(readFileSync(path(name), 'utf8')).toBe('mine');
  },
);

test('parts are added only in the same format, and with a type that reads the old ones', async () => {
  const folder = folderWith({ 'part-0.csv': 'a\n1\n' })();
  const add = (schema, format) =>
    writeRows(folder, [], rowEncoder(schema), { format, ifExists: 'append' });
  await expect(add('a INT', 'parquet')).rejects.toThrow('its parts are csv');
  await rejected(SchemaError, add('z INT', 'csv'));
});

test('what one part leaves in doubt is inferred as text, and so is NA in a folder name', async () => {
  const path = folderWith({
    'k=1/a.csv': 'd,x\n25/12/2024,"0,5"',
    'k=NA/a.csv': 'd,x\n03/04/2024,"1,234"',
  });
  expect(formatSchema(await readSchema(path()), 'ddl')).toBe('d STRING,x STRING,k STRING');
});

test('between the two renames of a replacement, the old table is still read', async () => {
  const path = folderWith({ '.table.replaced/part-0.csv': 'a\n1\n' });
  expect(await readCells(path('table'), 'a INT')).toStrictEqual([[1]]);
  await writeRows(path('table'), [{ a: 2 }], rowEncoder('a INT'), {
    format: 'csv',
    ifExists: 'append',
  });
  expect(await readCells(path('table'), 'a INT')).toStrictEqual([[1], [2]]);
});

test.each(['csv', 'json', 'jsonl', 'parquet', 'arrow', 'avro'])(
  '%s keeps the count of rows without columns',
  async (format) => {
    const path = folderWith()(`a.${format}`);
    await writeRows(path, [{}, {}, {}], NothingEncoder);
    expect(await readRows(path, NothingEncoder)).toStrictEqual([{}, {}, {}]);
  },
);
