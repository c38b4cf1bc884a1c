// Java's Avro and Spark's Avro source, on what rowsmith writes and the other way round.
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { avroCodec } from 'rowsmith/avro';
import { writeRows, readRows } from 'rowsmith/files';
import { rowEncoder } from 'rowsmith';
import { SparkSession, sql } from '../../packages/spark/src/connect/index.js';
import { encoderFor, randomAvroTypes, shape, struct } from '../support/avro.js';
import { folderWith } from '../support/files.js';
import { SEED } from '../support/seed.js';
import { installSpark } from './install.js';
import { rowsOf } from './spark-support.js';

const CODECS = ['none', 'snappy', 'deflate', 'zstd'];

test("Java's Avro reads files of random types, and writes the same messages, and files that are read back", async () => {
  const path = folderWith();
  const cases = randomAvroTypes(80, SEED).map(({ encoder, values }, at) => ({
    encoder,
    // Some have several blocks.
    rows: fc.sample(values, { seed: SEED, numRuns: at < 4 ? 2000 : 15 }),
  }));
  for (const [at, { encoder, rows }] of cases.entries())
    await writeRows(path(`${at}.avro`), rows, encoder, { compression: CODECS[at % 4] });

  const java = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'java') : 'java';
  const program = fileURLToPath(new URL('AvroCopy.java', import.meta.url));
  execFileSync(java, ['-cp', join(installSpark().home, 'jars', '*'), program, path('')], {
    stdio: 'pipe',
  });

  for (const [at, { encoder, rows }] of cases.entries()) {
    deepStrictEqual(await readRows(path(`${at}.copy`), encoder), rows);
    const lines = readFileSync(path(`${at}.jsonl`), 'utf8')
      .trimEnd()
      .split('\n');
    const [schema, ...messages] = lines.map((line) => JSON.parse(line));
    const { encode, decode } = avroCodec(encoder, { schema });
    deepStrictEqual(
      rows.map((row) => Buffer.from(encode(row)).toString('hex')),
      messages.map(([plain]) => plain),
    );
    deepStrictEqual(
      messages.map(([, sized]) => decode(Buffer.from(sized, 'hex'))),
      rows,
    );
  }
});

describe("Spark's Avro source", () => {
  const SOURCE = 'org.apache.spark.sql.avro.AvroFileFormat';
  let spark;
  beforeAll(async () => {
    spark = await SparkSession.open(inject('sparkUrl'));
  });
  afterAll(() => spark?.close());

  async function selectFrom(path, columns = '*') {
    await rowsOf(
      spark,
      sql(`CREATE OR REPLACE TEMP VIEW ours USING ${SOURCE} OPTIONS (path '${path}')`),
    );
    return sql(`SELECT ${columns} FROM ours`);
  }

  const ALL = rowEncoder(
    'ok BOOLEAN, n INT, id BIGINT, f FLOAT, d DOUBLE, price DECIMAL(9,2), vast DECIMAL(38,10), text STRING,' +
      'bytes BINARY, day DATE, at TIMESTAMP, local TIMESTAMP_NTZ, list ARRAY<INT>,' +
      'counts MAP<STRING,DECIMAL(3,0)>, point STRUCT<x: INT NOT NULL, y: STRING>',
  );
  const ROWS = [
    {
      ok: true,
      n: -(2 ** 31),
      id: 2n ** 63n - 1n,
      f: -0,
      d: NaN,
      price: '-9999999.99',
      vast: '9999999999999999999999999999.9999999999',
      text: '語😀',
      bytes: Uint8Array.of(0, 255),
      day: '1000-02-28',
      at: '1500-01-01T00:00:00.000001Z',
      local: '9999-12-31T23:59:59.999999',
      list: [1, null],
      counts: new Map([['k', '-128']]),
      point: { x: 1, y: null },
    },
    Object.fromEntries(ALL.schema.fields.map(({ name }) => [name, null])),
  ];

  test.each(CODECS)(
    'reads every type from %s, and writes them with its own schema',
    async (compression) => {
      const path = folderWith();
      await writeRows(path('a.avro'), ROWS, ALL, { compression });
      expect(await rowsOf(spark, await selectFrom(path('a.avro')))).toStrictEqual(ROWS);

      const codec = { none: 'uncompressed', zstd: 'zstandard' }[compression] ?? compression;
      const options = `path '${path('theirs')}', compression '${codec}'`;
      await rowsOf(
        spark,
        sql(`INSERT OVERWRITE DIRECTORY USING ${SOURCE} OPTIONS (${options}) SELECT * FROM ours`),
      );
      expect(await readRows(path('theirs'), ALL)).toStrictEqual(ROWS);
    },
  );

  test('reads enums, narrow integers and unions of records', async () => {
    const pet = shape.union('kind', {
      cat: struct({ kind: shape.tag('cat'), lives: shape.tinyInt }),
      dog: struct({ kind: shape.tag('dog'), size: shape.oneOf(['s', 'm']) }),
    });
    const rows = [
      { kind: 'cat', lives: -9 },
      { kind: 'dog', size: 'm' },
    ];
    const expected = [
      { lives: -9, size: null },
      { lives: null, size: 'm' },
    ];
    const path = folderWith();
    await writeRows(
      path('a.avro'),
      rows.map((one) => ({ pet: one })),
      encoderFor(struct({ pet })),
    );
    const nested = await selectFrom(path('a.avro'), 'pet.member0.lives, pet.member1.size');
    expect(await rowsOf(spark, nested)).toStrictEqual(expected);

    await writeRows(path('b.avro'), rows, encoderFor(pet));
    const whole = await selectFrom(path('b.avro'), 'cat.lives, dog.size');
    expect(await rowsOf(spark, whole)).toStrictEqual(expected);
  });
});
