import { readFileSync, readdirSync } from 'node:fs';
import { parquetMetadata } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { FormatError, SchemaError, parseSchema, rowEncoder } from 'rowsmith';
import { readRows, readSchema, writeRows } from 'rowsmith/files';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { rejected, summary } from '../support/errors.js';
import { folderWith, readCells } from '../support/files.js';
import { publicFiles } from '../support/public-files.js';
import { cellOf, sparkFile, sparkJson } from '../support/spark.js';

const names = readdirSync('fixtures/spark/parquet').filter((name) => !name.endsWith('.json'));
const byId = (a, b) => a[0] - b[0];

describe.each(names)('%s', (name) => {
  const path = `fixtures/spark/parquet/${name}`;
  const expected = sparkJson(`parquet/${name.replace('.parquet', '')}.expected.json`);
  const schema = parseSchema(expected.schema);
  const rows = expected.rows.map((row) => cellOf(row, schema));
  const inOrder = (all) => (name === 'partitioned' ? all.sort(byId) : all);

  test('has the rows that Spark sees', async () => {
    expect(inOrder(await readCells(path, schema))).toStrictEqual(rows);
  });

  test('has the schema that Spark sees, or knows more about its nulls', async () => {
    const types = (of) => JSON.stringify(of, (key, value) => (/null/i.test(key) ? true : value));
    expect(types(await readSchema(path))).toBe(types(schema));
  });

  test.each(['none', 'snappy', 'gzip', 'brotli', 'zstd'])(
    'is written back with %s',
    async (compression) => {
      const [copy, encoder] = [folderWith()('copy.parquet'), rowEncoder(schema)];
      await writeRows(copy, rows.map(encoder.fromRow), encoder, { compression });
      expect(await readCells(copy, schema)).toStrictEqual(rows);
      expect(await readSchema(copy)).toStrictEqual(schema);
    },
  );
});

for (const file of publicFiles('parquet', /\.expected\.json$/)) {
  test(`${file} is what pyarrow reads`, async () => {
    const path = file.replace('expected.json', 'parquet');
    const { columns, rows } = JSON.parse(readFileSync(file, 'utf8'));
    const schema = await readSchema(path);
    expect(schema.fields.map(({ name }) => name)).toStrictEqual(columns.map(([name]) => name));
    // pyarrow gives INT96 no zone, where Spark reads it as UTC.
    const zoned = (cell, at) => (cell && columns[at][1] === 'timestamp[ns]' ? `${cell}Z` : cell);
    const expected = rows.map((row) => cellOf(row.map(zoned), schema));
    expect(await readCells(path, schema)).toStrictEqual(expected);
  });
}

for (const file of publicFiles('parquet', /^int96_from_spark/)) {
  test('INT96 keeps its microseconds, and the year 290000 is malformed, not wrapped', async () => {
    const dropped = [];
    const options = { mode: 'dropmalformed', onMalformed: ({ row }) => dropped.push(row) };
    expect((await readCells(file, 'a TIMESTAMP', options)).flat()).toStrictEqual([
      '2024-01-01T20:34:56.123456Z',
      '2024-01-01T01:00:00.000000Z',
      '9999-12-31T03:00:00.000000Z',
      '2024-12-30T23:00:00.000000Z',
      null,
    ]);
    expect(dropped).toStrictEqual([5]);
  });
}

test('a column that the type does not need is not read', async () => {
  const path = folderWith()('a.parquet');
  await writeRows(path, [{ a: 1, b: 'x' }], FooEncoder);
  const bytes = new Uint8Array(readFileSync(path));
  const { meta_data: b } = parquetMetadata(bytes.buffer).row_groups[0].columns[1];
  const start = Number(b.dictionary_page_offset ?? b.data_page_offset);
  bytes.fill(0xff, start, start + Number(b.total_compressed_size));
  expect(await readCells(bytes, 'a INT')).toStrictEqual([[1]]);
  await rejected(FormatError, readRows(bytes, FooEncoder));
});

test('a file without rows is still checked', async () => {
  const path = 'fixtures/spark/parquet/zero-rows.parquet';
  const error = await rejected(SchemaError, readCells(path, 'nowhere INT'));
  expect(summary(error)).toStrictEqual(['missing_column nowhere']);
  expect(error.message).toContain(path);
});

test('a file that is cut short, or whose footer is longer than it, is refused', async () => {
  const bytes = sparkFile('parquet/nested.parquet');
  await rejected(FormatError, readCells(bytes.subarray(0, -9), ''));
  bytes.writeUInt32LE(2 ** 31, bytes.length - 8);
  await rejected(FormatError, readCells(bytes, ''));
});
