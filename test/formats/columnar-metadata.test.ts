import { readFileSync } from 'node:fs';
import { parquetMetadata } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import * as arrow from '@uwdata/flechette';
import { describe, expect, test } from 'vitest';
import {
  FormatError,
  SchemaError,
  ValueError,
  formatSchema,
  parseSchema,
  rowEncoder,
} from 'rowsmith';
import { arrowSchema, fromArrow } from 'rowsmith/arrow';
import { readSchema, writeRows } from 'rowsmith/files';
import { coreOf } from '#encoder';
import { openArrowStream } from '../../packages/formats/src/arrow/streamed.js';
import { rejected, summary } from '../support/errors.js';
import { folderWith, readCells } from '../support/files.js';

const given = (name) => `fixtures/cases/columnar/${name}`;
const made = (name) => `fixtures/columnar/${name}`;
const ddlOf = async (source) => formatSchema(await readSchema(source), 'ddl').replace(/, ?/g, ', ');
const UUID = '16f75bb9-8e26-f400-69d8-e4eea676391a';

/** A Parquet file of these cells, with these keys in its footer. */
async function withMetadata(ddl, cells, keys, createdBy = 'rowsmith') {
  const [path, encoder] = [folderWith()('a.parquet'), rowEncoder(ddl)];
  await writeRows(path, cells.map(encoder.fromRow), encoder);
  const bytes = new Uint8Array(readFileSync(path));
  const metadata = parquetMetadata(bytes.buffer);
  const footer = new ByteWriter();
  const pairs = Object.entries(keys).map(([key, value]) => ({ key, value }));
  writeMetadata(footer, { ...metadata, created_by: createdBy, key_value_metadata: pairs });
  const pages = bytes.subarray(0, -8 - metadata.metadata_length);
  return Buffer.concat([pages, footer.getBytes(), Buffer.from('PAR1')]);
}

describe('a type that Spark lacks is an error only when it is asked for', () => {
  test.each([
    [given('duration.parquet'), 's BIGINT, ns BIGINT', ['s', 'ns']],
    [given('spark-interval.parquet'), 'dt BIGINT, ym INT', ['dt', 'ym']],
    [given('time.parquet'), 'id BIGINT, t BIGINT', ['t']],
    [made('polars-duration.parquet'), 'id BIGINT, d ARRAY<BIGINT>', ['d.[]']],
    [made('period.parquet'), 'id BIGINT, month BIGINT', ['month']],
    [made('period.arrow'), 'id BIGINT, month BIGINT', ['month']],
  ])('%s', async (path, ddl, places) => {
    const error = await rejected(SchemaError, readCells(path, ddl));
    expect(summary(error)).toStrictEqual(places.map((place) => `unsupported_type ${place}`));
    expect(await readCells(path, '')).toStrictEqual([[]]);
  });

  test('time has the name that it has in Arrow', async () => {
    expect(await ddlOf(given('time.parquet'))).toBe('id BIGINT, t TIME');
  });

  test.each(['parquet', 'arrow'])('at any depth, in %s', async (format) => {
    const path = made(`nested-durations.${format}`);
    expect(await ddlOf(path)).toBe(
      'id BIGINT, list ARRAY<INTERVAL>, map MAP<STRING, INTERVAL>, struct STRUCT<n: BIGINT, d: INTERVAL>',
    );
    expect(await readCells(path, 'struct STRUCT<n: BIGINT>')).toStrictEqual([[[7n]]]);
  });

  test("at any depth of Spark's schema, unless the column is no longer stored so", async () => {
    const declared = 'm MAP<INT, ARRAY<INTERVAL DAY>>, v VARIANT, s INTERVAL DAY';
    const bytes = await withMetadata(
      'm MAP<INT, ARRAY<BIGINT>>, v STRUCT<value: BINARY, metadata: BINARY>, s STRING',
      [],
      { 'org.apache.spark.sql.parquet.row.metadata': formatSchema(parseSchema(declared), 'json') },
    );
    expect(await ddlOf(bytes)).toBe('m MAP<INT, ARRAY<INTERVAL DAY>>, v VARIANT, s STRING');
  });
});

test('metadata that cannot be read is passed over', async () => {
  const keys = {
    pandas: '{',
    'ARROW:schema': '////',
    'org.apache.spark.sql.parquet.row.metadata': '[',
  };
  expect(await readCells(await withMetadata('a INT', [[1]], keys), 'a INT')).toStrictEqual([[1]]);
});

test("seconds and date64, which parquet-rs stores as integers, take Arrow's types", async () => {
  const fields = [
    arrow.field('t', arrow.timestamp(arrow.TimeUnit.SECOND, 'UTC')),
    arrow.field('d', arrow.dateMillisecond()),
  ];
  const schema = Buffer.from(arrow.tableToIPC(new arrow.Table({ fields }, []))).toString('base64');
  const bytes = await withMetadata('t BIGINT, d BIGINT', [[60n, 86_400_000n]], {
    'ARROW:schema': schema,
  });
  expect(await readCells(bytes, await readSchema(bytes))).toStrictEqual([
    ['1970-01-01T00:01:00.000000Z', '1970-01-02'],
  ]);
});

describe('extension types', () => {
  test('a UUID in Arrow is text, and still reads as its bytes', async () => {
    const path = given('uuid.feather');
    expect(await readSchema(path)).toStrictEqual(parseSchema('u STRING'));
    expect(arrowSchema(readFileSync(path))).toStrictEqual(parseSchema('u STRING'));
    expect((await readCells(path, 'u STRING'))[0]).toStrictEqual([UUID]);
    const [[bytes]] = await readCells(path, 'u BINARY');
    expect(Buffer.from(bytes).toString('hex')).toBe(UUID.replaceAll('-', ''));
  });

  test.each(['parquet', 'arrow'])('UUIDs in a list, and bool8, in %s', async (format) => {
    const path = made(`extensions.${format}`);
    expect(await readCells(path, await readSchema(path))).toStrictEqual([
      [UUID, [UUID, null], true],
      [null, [], false],
    ]);
    expect(await readCells(path, 'flag BIGINT')).toStrictEqual([[1n], [0n]]);
  });
});

describe("pandas' range index", () => {
  const rows = [
    [1n, 10n],
    [2n, 6n],
    [3n, 2n],
  ];

  test('is a column if it has a name', async () => {
    const path = given('pandas-index.parquet');
    expect(await readCells(path, 'id BIGINT')).toStrictEqual([[1n], [2n], [3n]]);
    expect(await ddlOf(given('int96-nanos.parquet'))).toBe('id BIGINT, t TIMESTAMP');
  });

  test.each(['parquet', 'arrow'])('counts on across batches, in %s', async (format) => {
    const path = made(`range-index.${format}`);
    expect(await readCells(path, await readSchema(path))).toStrictEqual(rows);
  });

  test('is read from bytes in memory', () => {
    const bytes = readFileSync(made('range-index.arrow'));
    const encoder = rowEncoder(arrowSchema(bytes));
    expect(fromArrow(bytes, encoder).map(encoder.toRow)).toStrictEqual(rows);
  });

  test.each(['parquet', 'arrow'])('is not believed of other rows, in %s', async (format) => {
    expect(await ddlOf(made(`stale-index.${format}`))).toBe('v BIGINT');
  });

  test('of other rows is an error from a pipe, if it is read', async () => {
    const count = async (ddl) => {
      const source = await openArrowStream([readFileSync(made('stale-index.arrow'))]);
      const { parts } = coreOf(rowEncoder(ddl)).bind(source.schema).match.root;
      let total = 0;
      for await (const { batch } of source.batches(parts)) total += batch.length;
      return total;
    };
    expect(await count('v BIGINT')).toBe(2);
    expect((await rejected(FormatError, count('id BIGINT'))).message).toContain('for 3 rows');
  });

  test('is kept by an append, or else the append is refused', async () => {
    const path = folderWith({ 'a.parquet': readFileSync(made('range-index.parquet')) })(
      'a.parquet',
    );
    const append = (ddl, row) => writeRows(path, [row], rowEncoder(ddl), { ifExists: 'append' });
    await rejected(SchemaError, append('v BIGINT', { v: 4n }));
    await append('v BIGINT, id BIGINT', { v: 4n, id: 0n });
    expect(await readCells(path, 'v BIGINT, id BIGINT')).toStrictEqual([...rows, [4n, 0n]]);
  });
});

describe('the legacy calendar', () => {
  const spark = (keys) =>
    Object.fromEntries(
      Object.entries(keys).map(([key, value]) => [`org.apache.spark.${key}`, value]),
    );
  const SPARK_ROWS = [
    ['0001-01-01', '0001-01-01T00:00:00.000000Z'],
    ['1500-03-01', '1500-03-01T12:00:00.000000Z'],
    ['1850-01-01', '1850-01-01T12:00:00.000000Z'],
    ['1900-01-01', '1899-12-30T00:00:00.000000Z'],
  ];

  test('is read as Spark reads it, also after an append', async () => {
    const [bytes, ddl] = [
      readFileSync(given('spark-legacy-calendar.parquet')),
      'd DATE, ts TIMESTAMP',
    ];
    expect(await readCells(bytes, ddl)).toStrictEqual(SPARK_ROWS);
    const path = folderWith({ 'a.parquet': bytes })('a.parquet');
    await writeRows(path, [{ d: null, ts: null }], rowEncoder(ddl), { ifExists: 'append' });
    expect(await readCells(path, ddl)).toStrictEqual([...SPARK_ROWS, [null, null]]);
  });

  test.each([
    [spark({ version: '2.4.8' }), '1582-10-04'],
    [spark({ version: '3.5.0', legacyDateTime: '' }), '1582-10-04'],
    [spark({ 'sql.parquet.row.metadata': '{}' }), '1582-10-04'],
    [{ 'writer.date.proleptic': 'false' }, '1582-10-04'],
    [spark({ version: '3.0.0' }), '1582-10-14'],
    [spark({ version: '10.0.0', legacyINT96: '' }), '1582-10-14'],
    [{}, '1582-10-14'],
  ])('with %j, the day before 1582-10-15 is %s', async (keys, day) => {
    const ddl = 'a ARRAY<DATE>';
    const bytes = await withMetadata(
      ddl,
      [[['1582-10-14', null, '1582-10-15']]],
      keys,
      'parquet-mr',
    );
    expect(await readCells(bytes, ddl)).toStrictEqual([[[day, null, '1582-10-15']]]);
  });

  test.each([
    ['UTC', '1500-03-11T00:00:00.000001Z', '1500-03-01T00:00:00.000001Z'],
    ['+05:30', '1500-03-11T00:00:00.000000Z', '1500-03-01T00:00:00.000000Z'],
    ['America/Los_Angeles', '1850-01-01T00:07:02.500000Z', '1850-01-01T00:00:00.500000Z'],
    ['America/Los_Angeles', '1890-01-01T00:00:00.000000Z', '1890-01-01T00:00:00.000000Z'],
    ['Asia/Kolkata', '1890-01-01T00:00:00.000000Z', '1890-01-01T00:08:50.000000Z'],
  ])('in %s, %s is %s, and a time without a zone stays', async (timeZone, stored, meant) => {
    const [ddl, local] = ['t TIMESTAMP, n TIMESTAMP_NTZ', stored.slice(0, -1)];
    const keys = spark({ version: '3.5.0', legacyDateTime: '', timeZone });
    const bytes = await withMetadata(ddl, [[stored, local]], keys);
    expect(await readCells(bytes, ddl)).toStrictEqual([[meant, local]]);
  });

  test.each([
    ['DATE', '1500-03-10', {}, 'February 29 of 1500'],
    ['TIMESTAMP', '1850-01-01T00:00:00Z', {}, 'name that with timeZone'],
    ['TIMESTAMP', '1850-01-01T00:00:00Z', { timeZone: 'Asia/Manila' }, 'not certain'],
    ['TIMESTAMP', '1850-01-01T00:00:00Z', { timeZone: 'BST' }, 'not certain'],
    ['TIMESTAMP', '1883-11-18T20:03:00Z', { timeZone: 'America/Los_Angeles' }, 'repeated'],
  ])('only the row of the %s %s is refused, with %j', async (type, cell, keys, reason) => {
    const ddl = `id INT, s STRUCT<v: ${type}>`;
    const modern = type === 'DATE' ? '1900-01-01' : '1900-01-01T00:00:00.000000Z';
    const rows = [
      [0, [modern]],
      [1, [cell]],
    ];
    const bytes = await withMetadata(ddl, rows, spark({ version: '2.4.8', ...keys }));
    const error = await rejected(ValueError, readCells(bytes, ddl));
    expect([error.row, ...summary(error)]).toStrictEqual([1, 'inexact s.v']);
    expect(error.message).toContain(reason);
    const kept = await readCells(bytes, `${ddl}, _corrupt_record STRING`, { mode: 'permissive' });
    expect(kept.map((row) => row.slice(0, 2))).toStrictEqual([rows[0], [1, null]]);
  });

  test("the caller can name the writer's zone", async () => {
    const keys = spark({ version: '2.4.8' });
    const bytes = await withMetadata('t TIMESTAMP', [['1899-12-29T23:09:21Z']], keys);
    expect(await readCells(bytes, 't TIMESTAMP', { timeZone: 'Europe/Paris' })).toStrictEqual([
      ['1899-12-30T00:00:00.000000Z'],
    ]);
  });
});
