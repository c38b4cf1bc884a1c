import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, expect, test } from 'vitest';
import {
  AWKWARD,
  AWKWARD_ROWS,
  FILTERED,
  awkwardFile,
  filterQueries,
  filtersOf,
} from '../support/awkward-table.js';
import { folderWith, readCells } from '../support/files.js';

const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
const duckdb = await instance.connect();
afterAll(() => instance.closeSync());

const path = await awkwardFile();
await duckdb.run(`CREATE TABLE copied AS FROM '${path}'`);
const select = async (sql) => (await duckdb.runAndReadAll(sql)).getRowsJS();

function spell(type, text) {
  if (type === 'STRING') return `decode(from_hex('${text}'))`;
  if (type === 'BINARY') return `from_hex('${text}')`;
  return `CAST('${text}' AS ${type.replace('TIMESTAMP', 'TIMESTAMPTZ')})`;
}

test.each(['none', 'snappy', 'gzip', 'brotli', 'zstd'])(
  'DuckDB reads the same rows from %s',
  async (compression) => {
    const copy = folderWith()('copy.parquet');
    // Its own dictionaries would take -0 for 0.
    await duckdb.run(
      `COPY (FROM '${await awkwardFile({ compression })}') TO '${copy}' (DICTIONARY_SIZE_LIMIT 0)`,
    );
    expect(await readCells(copy, AWKWARD.schema)).toStrictEqual(AWKWARD_ROWS);
  },
);

test.each(FILTERED)('a filter on %s loses no row in DuckDB', async (column) => {
  const filters = filtersOf(column, spell);
  const [skipping] = filterQueries(`'${path}'`, filters);
  const [, scanning] = filterQueries('copied', filters);
  const expected = await select(scanning);
  expect(expected.length).toBeGreaterThan(filters.length / 2);
  expect(await select(skipping)).toStrictEqual(expected);
});

test.each(FILTERED)(
  'the least, the greatest and the count of %s are right in DuckDB',
  async (column) => {
    const of = (table) =>
      select(`SELECT min(${column}), max(${column}), count(${column}) FROM ${table}`);
    expect(await of(`'${path}'`)).toStrictEqual(await of('copied'));
  },
);
