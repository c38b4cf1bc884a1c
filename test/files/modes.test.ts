import { describe, expect, test } from 'vitest';
import { RowsmithError, SchemaError, ValueError, parseSchema, rowEncoder } from 'rowsmith';
import { readRows } from 'rowsmith/files';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { rejected, summary } from '../support/errors.js';
import { folderWith, readCells, readText } from '../support/files.js';
import { cellOf, sparkJson } from '../support/spark.js';

const TIME = 'T00:00:00.000000Z';

/** What `permissive` gives where it differs from Spark: by row, or all the rows. */
const DIFFERENCES = {
  // Java's number suffixes and hex floats are no numbers, and padding is harmless.
  'number-forms.csv': { 4: [5, null, '5,1.5d'], 6: [7, 1, null], 7: [8, null, '8,0x1p3'] },
  'quoted-newline.csv': [
    [1, 'two\nlines', 1.5, null],
    [2, 'Bob', 2.5, null],
  ],
  'escape-default.csv': [
    [null, null, '1,"say \\"hi\\""'],
    [2, 'say "hi"', null],
    [3, 'a "b", c', null],
  ],
  // Nothing is rounded.
  'pipe-decimal.csv': { 1: ['2', null, '2|1.005'], 7: ['8', null, '8|-0.125'] },
  'exact-numbers.jsonl': {
    1: ['-9223372036854775808', null, null, '{"l":-9223372036854775808,"d":"1.005"}'],
  },
  // Quotes make text.
  'null-value.csv': { 3: [4, 'NA', 2, null] },
  'empty-string.csv': { 1: ['', 'x', null] },
  // Columns and keys bind by name.
  'header-swapped.csv': [['Jane', 'Doe', null]],
  'header-checked.csv': [['Jane', 'Doe', null]],
  'missing-field.jsonl': { 2: [3, 'Cy', null] },
  // 1 is true, and a year alone is no time.
  'booleans-dates.csv': {
    2: [true, '2024-01-01', `2024-01-01${TIME}`, null],
    4: [true, '2024-01-05', null, 'true,2024-1-5,2024'],
  },
  // Nothing on a line is dropped.
  'top-level.jsonl': { 4: [4, null], 5: [5, null], 6: [null, '{"id":6}junk'] },
  'lenient.jsonl': [
    [null, null, "{'id':1,'s':'x'}"],
    [null, null, '{"id":2,"id":3}'],
  ],
  'times.jsonl': { 1: [null, null, null, '{"t":1700000000}'] },
};

describe.each(sparkJson('modes.json'))(
  '$file',
  ({ file, options: { header, ...rest }, ...spark }) => {
    const path = `fixtures/spark/${file}`;
    const { sep, nullValue, escape } = rest;
    const options = { sep, nullValue, escape, ...(spark.format === 'csv' && { header: !!header }) };
    const strict = parseSchema(spark.schema);
    const loose = parseSchema(`${spark.ddl.replaceAll(' NOT NULL', '')}, _corrupt_record STRING`);
    const ours = DIFFERENCES[file.replace('text/', '')] ?? {};
    const all = (Array.isArray(ours) ? ours : Object.assign([...spark.PERMISSIVE.rows], ours)).map(
      (row) => cellOf(row, loose),
    );
    const fits = (row) => strict.fields.every(({ nullable }, at) => nullable || row[at] !== null);
    const good = all
      .filter((row) => row.at(-1) === null && fits(row))
      .map((row) => row.slice(0, -1));

    test('permissive', async () => {
      expect(await readCells(path, loose, { ...options, mode: 'permissive' })).toStrictEqual(all);
    });

    test('dropmalformed', async () => {
      const dropped = [];
      const onMalformed = (row) => dropped.push(row);
      const rows = await readCells(path, strict, {
        ...options,
        mode: 'dropmalformed',
        onMalformed,
      });
      expect(rows).toStrictEqual(good);
      expect(dropped).toHaveLength(all.length - good.length);
    });

    test('failfast', async () => {
      const rows = readCells(path, strict, options);
      if (good.length === all.length) expect(await rows).toStrictEqual(good);
      else expect((await rejected(RowsmithError, rows)).file).toBe(path);
    });
  },
);

test('a backslash escapes a quote on request', async () => {
  const options = { header: false, escape: '\\' };
  expect(await readText('csv', '1,"say \\"hi\\" \\\\"', 'id INT, s STRING', options)).toStrictEqual(
    [[1, 'say "hi" \\']],
  );
});

test('a malformed row comes with its file, its line, its text and all its problems', async () => {
  const path = folderWith({ 'a.csv': 'a,b\n1,"two\nlines"\n\nx,\n' })('a.csv');
  const error = await rejected(ValueError, readRows(path, FooEncoder));
  expect([error.file, error.line, error.row]).toStrictEqual([path, 5, 1]);
  expect(error.issues.map(({ path }) => path)).toStrictEqual([['a'], ['b']]);

  const seen = [];
  await readRows(path, FooEncoder, { mode: 'dropmalformed', onMalformed: (row) => seen.push(row) });
  expect(seen).toStrictEqual([{ file: path, row: 1, line: 5, text: 'x,', issues: error.issues }]);
});

test('permissive refuses a type that cannot hold its outcome, before it opens anything', async () => {
  const error = await rejected(
    SchemaError,
    readRows(new Uint8Array(), FooEncoder, { mode: 'permissive' }),
  );
  expect(summary(error)).toContain('missing_column _corrupt_record');
  expect(error.message).toMatch(/dropmalformed.*onMalformed/);
});

test.each([
  [{ mdoe: 'permissive' }, 'did you mean mode?'],
  [{ mode: 'lenient' }, 'dropmalformed'],
  [{ header: 'true' }, 'header must be a boolean'],
  [{ timeZone: 'Mars/Olympus' }, 'Mars/Olympus'],
  [{ encoding: 'klingon' }, 'klingon'],
])('the options %o are refused', async (options, text) => {
  await expect(readRows(new Uint8Array(), rowEncoder('a INT'), options)).rejects.toThrow(text);
});

test('a promise from onMalformed is awaited, and its rejection ends the read', async () => {
  const onMalformed = () => Promise.reject(new Error('the queue is full'));
  const reading = readText('csv', 'a\nx', 'a INT', { mode: 'dropmalformed', onMalformed });
  await expect(reading).rejects.toThrow('the queue is full');
});
