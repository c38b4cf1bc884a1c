import { readdirSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, describe, expect, test } from 'vitest';
import { parseSchema, rowEncoder } from 'rowsmith';
import { writeRows } from 'rowsmith/files';
import { decimalText, timestampText } from '../support/apache-arrow.js';
import { folderWith, readCells } from '../support/files.js';
import { cellOf, sparkJson } from '../support/spark.js';

const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
const duckdb = await instance.connect();
afterAll(() => instance.closeSync());

function cellFrom(value, type) {
  if (value === null) return null;
  switch (type.kind) {
    case 'decimal':
      return decimalText(value.value, value.scale);
    case 'binary':
      return new Uint8Array(value.bytes);
    case 'date':
      return new Date(value.days * 86_400_000).toISOString().split('T')[0];
    case 'timestamp':
      return `${timestampText(value.micros)}Z`;
    case 'timestamp_ntz':
      return timestampText(value.micros);
    case 'array':
      return value.items.map((item) => cellFrom(item, type.elementType));
    case 'map':
      return new Map(
        value.entries.map((entry) => [
          cellFrom(entry.key, type.keyType),
          cellFrom(entry.value, type.valueType),
        ]),
      );
    case 'struct':
      return type.fields.map((field) => cellFrom(value.entries[field.name], field.type));
    default:
      return value;
  }
}

async function select(sql, path, { fields }) {
  const rows = (await duckdb.runAndReadAll(sql, [path])).getRows();
  return rows.map((row) => fields.map(({ type }, at) => cellFrom(row[at], type)));
}

const SQL_TYPES = {
  byte: 'TINYINT',
  timestamp: 'TIMESTAMPTZ',
  timestamp_ntz: 'TIMESTAMP',
};
const isFlat = ({ type }) => !['array', 'map', 'struct'].includes(type.kind);

const names = readdirSync('fixtures/spark/parquet').filter((name) => name.endsWith('.json'));

describe.each(names)('the rows of %s', (name) => {
  const expected = sparkJson(`parquet/${name}`);
  const schema = parseSchema(expected.schema);
  const rows = expected.rows.map((row) => cellOf(row, schema));
  const encoder = rowEncoder(schema);

  test.each(['snappy', 'gzip'])('are the same to DuckDB in our %s Parquet', async (compression) => {
    const path = folderWith()('a.parquet');
    await writeRows(path, rows.map(encoder.fromRow), encoder, { compression });
    expect(await select('from read_parquet($1)', path, schema)).toStrictEqual(rows);
  });

  if (!schema.fields.every(isFlat)) return;
  test('are the same to DuckDB in our CSV', async () => {
    const path = folderWith()('a.csv');
    await writeRows(path, rows.map(encoder.fromRow), encoder);
    const cells = schema.fields.map(({ name, type: { kind, precision, scale } }) => {
      if (kind === 'string') return `"${name}"`;
      if (kind === 'binary') return `from_base64("${name}")`;
      const type =
        kind === 'decimal' ? `DECIMAL(${precision},${scale})` : (SQL_TYPES[kind] ?? kind);
      return `nullif("${name}", '')::${type}`;
    });
    const sql = `select ${cells.join()} from read_csv($1, header = true, all_varchar = true, allow_quoted_nulls = false)`;
    expect(await select(sql, path, schema)).toStrictEqual(rows);
  });
});

test.each([
  ['uncompressed', 'v1', 80_000],
  ['zstd', 'v2', 80_000],
  ['lz4_raw', 'v2', 80_000],
  // DuckDB is slow to write it.
  ['brotli', 'v1', 8000],
])(
  'what DuckDB writes with %s in format %s is read, and written back',
  async (codec, version, count) => {
    const path = folderWith();
    const schema = parseSchema(
      'id BIGINT, code STRING, text STRING, x DOUBLE, d DECIMAL(30,3), n INT, l ARRAY<STRUCT<a: BIGINT>>',
    );
    const table = `select i * 7919 - 9007199254740993 id, 'c' || i % 20 code, md5(i::text) "text",
    sqrt(i) x, (i * 1.125)::decimal(30,3) d, nullif(i % 5, 0)::int n, [{a: j} for j in range(i % 3)] l
    from range(${count}) t(i)`;
    await duckdb.run(
      `copy (${table}) to '${path('a.parquet')}' (compression ${codec}, parquet_version ${version}, row_group_size 30000)`,
    );
    const rows = await readCells(path('a.parquet'), schema);
    const encoder = rowEncoder(schema);
    await writeRows(path('b.parquet'), rows.map(encoder.fromRow), encoder);
    const differences = `select count(*) from ((${table}) except all from read_parquet($1))`;
    expect(rows).toHaveLength(count);
    expect((await duckdb.runAndReadAll(differences, [path('b.parquet')])).getRows()).toStrictEqual([
      [0n],
    ]);
  },
);
