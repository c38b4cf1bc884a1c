// pyarrow and Spark on the Parquet that rowsmith writes. DuckDB has test/files/parquet-filters.heavy.test.ts.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { parquetMetadata } from 'hyparquet';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { SparkSession, sql } from '../../packages/spark/src/connect/index.js';
import {
  AWKWARD,
  AWKWARD_ROWS,
  FILTERED,
  awkwardFile,
  filterQueries,
  filtersOf,
} from '../support/awkward-table.js';
import { folderWith, readCells } from '../support/files.js';
import { installSpark } from './install.js';
import { rowsOf, streamsOf } from './spark-support.js';

const path = await awkwardFile();

/** A copy with one bit changed at the end of the first column's first chunk, where ids are. */
async function damagedFile() {
  const damaged = await awkwardFile({ compression: 'none' });
  const bytes = new Uint8Array(readFileSync(damaged));
  const { meta_data: chunk } = parquetMetadata(bytes.buffer).row_groups[0].columns[0];
  bytes[Number(chunk.data_page_offset + chunk.total_compressed_size) - 1] ^= 1;
  writeFileSync(damaged, bytes);
  return damaged;
}

describe('pyarrow', () => {
  const { python } = installSpark();
  const run = (script, ...args) =>
    execFileSync(python, ['-c', script, ...args], { encoding: 'utf8', stdio: 'pipe' });

  const TO_ARROW = `
import sys, pyarrow as pa, pyarrow.parquet as pq
table = pq.ParquetFile(sys.argv[1], page_checksum_verification=True).read()
with pa.ipc.new_file(sys.argv[2], table.schema) as writer:
    writer.write_table(table)
`;

  const FILTER = `
import json, operator, sys, pyarrow.compute as pc, pyarrow.dataset as ds
file = ds.dataset(sys.argv[1])
fragment, whole, found = next(file.get_fragments()), file.to_table(), {}
for name in sys.argv[2:]:
    field = pc.field(*name.split("."))
    values = whole.flatten()[name].drop_null().unique()
    tests = [test(field, value) for value in values for test in (operator.eq, operator.ne, operator.lt, operator.ge)]
    tests += [field.is_null(), field.is_valid(), field.is_null(nan_is_null=True)]
    found[name] = {
        "wrong": [str(test) for test in tests if file.to_table(["id"], test)["id"] != whole.filter(test)["id"]],
        "skips": any(fragment.subset(test).num_row_groups < fragment.num_row_groups for test in tests),
    }
print(json.dumps(found))
`;

  test.each(['none', 'snappy', 'gzip', 'brotli', 'zstd'])(
    'reads the same rows from %s',
    async (compression) => {
      const copy = folderWith()('copy.arrow');
      run(TO_ARROW, await awkwardFile({ compression }), copy);
      expect(await readCells(copy, AWKWARD.schema)).toStrictEqual(AWKWARD_ROWS);
    },
  );

  test('skips row groups for a filter, and loses no row', () => {
    const expected = Object.fromEntries(FILTERED.map((name) => [name, { wrong: [], skips: true }]));
    expect(JSON.parse(run(FILTER, path, ...FILTERED))).toStrictEqual(expected);
  });

  test('finds a flipped bit by its checksum', async () => {
    const damaged = await damagedFile();
    expect(() => run(TO_ARROW, damaged, folderWith()('copy.arrow'))).toThrow(
      'CRC checksum verification failed',
    );
  });
});

describe('Spark', () => {
  let spark;
  beforeAll(async () => {
    spark = await SparkSession.open(inject('sparkUrl'));
    await rowsOf(
      spark,
      sql(`CACHE TABLE copied AS SELECT * FROM parquet.\`${await awkwardFile()}\``),
    );
  });
  afterAll(() => spark?.close());

  const select = (query) => rowsOf(spark, sql(query));
  const spell = (type, text) =>
    `CAST(${type === 'STRING' || type === 'BINARY' ? 'X' : ''}'${text}' AS ${type})`;

  test.each(['none', 'snappy', 'gzip', 'zstd'])(
    'reads the same rows from %s',
    async (compression) => {
      const query = `SELECT * FROM parquet.\`${await awkwardFile({ compression })}\` ORDER BY id`;
      const streams = await streamsOf(spark.run(sql(query)));
      const rows = await Promise.all(streams.map((stream) => readCells(stream, AWKWARD.schema)));
      expect(rows.flat()).toStrictEqual(AWKWARD_ROWS);
    },
  );

  test.each(FILTERED)('loses no row to a filter on %s', async (column) => {
    const filters = filtersOf(column, spell);
    const [skipping] = filterQueries(`parquet.\`${path}\``, filters);
    const [, scanning] = filterQueries('copied', filters);
    const expected = await select(scanning);
    expect(expected.length).toBeGreaterThan(filters.length / 2);
    expect(await select(skipping)).toStrictEqual(expected);
  });

  test('finds a flipped bit by its checksum, unless a filter skips its row group', async () => {
    const query = `SELECT max(id) AS id FROM parquet.\`${await damagedFile()}\``;
    await expect(select(query)).rejects.toThrow(/CRC checksum verification failed/);
    expect(await select(`${query} WHERE id > 100`)).toStrictEqual([
      { id: AWKWARD_ROWS.length - 1 },
    ]);
  });
});
