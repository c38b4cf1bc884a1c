import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FormatError, RowsmithError, rowEncoder } from 'rowsmith';
import { readRows, readSchema } from 'rowsmith/files';
import { rejected } from '../support/errors.js';
import { publicFiles } from '../support/public-files.js';
import { opened } from './support.js';

const engine = opened();
const read = async (path, encoder) => (await engine.db.read(path, encoder)).collect();

const paths = [
  ...['fixtures/cases/columnar', 'fixtures/columnar'].flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => name.endsWith('.parquet'))
      .map((name) => `${folder}/${name}`),
  ),
  // DuckDB wraps that file's year 290000, which overflowed already in Spark.
  ...publicFiles('parquet', /^(?!int96_from_spark).*\.parquet$/),
  ...publicFiles('more', /^(?!large_).*\.parquet$/),
];

test.each(paths)('DuckDB gives what readRows gives for %s', async (path) => {
  const schema = await readSchema(path);
  const fields = schema.fields.filter(({ type }) => !JSON.stringify(type).includes('unsupported'));
  const encoder = rowEncoder({ ...schema, fields });
  const outcome = (rows) =>
    rows.catch((error) => {
      if (!(error instanceof RowsmithError)) throw error;
      return error.message;
    });
  expect(await outcome(read(path, encoder))).toStrictEqual(await outcome(readRows(path, encoder)));
});

test('a checksum is verified only in a column that the type reads', async () => {
  const path = 'fixtures/cases/columnar/flipped-bit.parquet';
  await rejected(FormatError, read(path, rowEncoder('amount BIGINT')));
  expect(await read(path, rowEncoder(''))).toHaveLength(3);
});
