// An engine reads a file as `readRows` does, with the same options and warnings.
import { copyFileSync, readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { RowsmithError, rowEncoder } from 'rowsmith';
import { readRows, readSchema, writeRows } from 'rowsmith/files';
import { FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import { rejected } from '../../support/errors.js';
import { folderWith, listing } from '../../support/files.js';
import { publicFiles } from '../../support/public-files.js';
import { Site } from '../stream-support.js';
import { expectRows, foos } from '../support.js';

const CASES = 'fixtures/cases/columnar';

/** In its own words: checksums that fail, and pages that it cannot decode. */
const SPARK_REFUSES =
  /flipped-bit|corrupt-checksum|dict-malformed|\/byte_array_decimal|split\.zstd/;

const outcomeOf = (rows) =>
  rows.catch((error) => {
    if (!(error instanceof RowsmithError)) throw error;
    return error.message.replace(/\S*\/(?=\S+\.parquet)/, '');
  });

export function describeReading(engine) {
  const read = async (path, encoder) => (await engine.db.read(path, encoder)).collect();
  const isThorough = !engine.isSpark || process.env.FORMAT_FILES === 'all';
  const paths = [
    ...[CASES, 'fixtures/columnar'].flatMap((folder) =>
      readdirSync(folder)
        .filter((name) => /\.(parquet|feather)$/.test(name))
        .map((name) => `${folder}/${name}`),
    ),
    // An engine wraps that file's year 290000, which overflowed already in Spark.
    ...(isThorough ? publicFiles('parquet', /^(?!int96_from_spark).*\.parquet$/) : []),
    ...publicFiles('more', /^(?!large_).*\.(parquet|stream)$/),
  ];

  describe('db.read gives what readRows gives', () => {
    test.each(paths)('for %s', async (path) => {
      const schema = await readSchema(path);
      const fields = schema.fields.filter(
        ({ type }) => !JSON.stringify(type).includes('unsupported'),
      );
      const encoder = rowEncoder({ ...schema, fields });
      const expected = await outcomeOf(readRows(path, encoder));
      const isRefused = engine.isSpark && SPARK_REFUSES.test(path);
      expect(await outcomeOf(read(path, encoder))).toStrictEqual(
        isRefused ? expect.stringContaining('FAILED_READ_FILE') : expected,
      );
      if (fields.length === schema.fields.length) return;
      const loose = rowEncoder(schema.fields.map(({ name }) => `\`${name}\` BIGINT`).join());
      for (const type of [undefined, loose]) await rejected(RowsmithError, read(path, type));
    });

    test('for files that are named as Spark names them', async () => {
      const path = folderWith()(`part-00000-${crypto.randomUUID()}-c000.snappy.parquet`);
      for (const name of ['spark-legacy-calendar', 'spark-legacy-lists']) {
        copyFileSync(`${CASES}/${name}.parquet`, path);
        expect(await read(path)).toEqual(await readRows(path, rowEncoder(await readSchema(path))));
      }
      for (const name of ['spark-interval', 'flipped-bit']) {
        copyFileSync(`${CASES}/${name}.parquet`, path);
        await rejected(RowsmithError, read(path));
      }
    });

    test('for a footer of many lines, and still leaves the file to the engine', async () => {
      const path = folderWith()('a.parquet');
      const name = '\n'.repeat(300);
      await writeRows(path, [{ a: 1, [name]: 2 }], rowEncoder(`a INT, \`${name}\` INT`));
      const rows = await engine.db.read(path, rowEncoder('a INT'));
      await expectRows(rows, [{ a: 1 }]);
      expect(await rows.explain()).toMatch(/read_parquet|Scan parquet/i);
    });

    test('where only a column that the type leaves out is corrupt', async () => {
      expect(await read(`${CASES}/flipped-bit.parquet`, rowEncoder(''))).toHaveLength(3);
    });
  });

  test.each([
    ['Delta', '_delta_log/00000000000000000000.json', 'k=1'],
    ['Hudi', '.hoodie/hoodie.properties', 'k=1'],
    ['Iceberg', 'metadata/v1.metadata.json', 'data/k=1'],
  ])('a table of %s is neither read nor written as plain files', async (format, log, data) => {
    const [table, file] = ['lake/a,{b}', `${data}/part-0.csv`];
    const site = new Site({ [`${table}/${log}`]: '{}', [`${table}/${file}`]: 'a,b\n1,b1\n' });
    const { path } = site;
    const before = listing(path('lake'));
    const refuses = (work) => expect(work).rejects.toThrow(`${format} table`);
    const rows = await engine.db.from(foos(2), FooEncoder);
    const stream = await engine.db.readStream(site.events, FooEncoder);
    for (const place of [table, `${table}/${data}`]) {
      await refuses(read(path(place), FooEncoder));
      for (const ifExists of ['append', 'replace'])
        await refuses(rows.write(path(place), { format: 'csv', ifExists }));
      await refuses(engine.db.readStream(path(place), FooEncoder).then((own) => site.run(own)));
    }
    for (const place of ['lake', `lake/*/${file}`]) await refuses(read(path(place), FooEncoder));
    await refuses(rows.write(path(`${table}/${data}/new.csv`)));
    const options = { format: 'csv', checkpoint: path('other') };
    await refuses(stream.writeStream(path(`${table}/${data}0`), options));
    expect(listing(path('lake'))).toEqual(before);
    expect(await read(path(`${table}/${file}`), FooEncoder)).toEqual(foos(1));
  });

  describe('the options and warnings of text', () => {
    const layout = { skipLines: 1, comment: '#', quote: false, header: ['b', 'a'] };
    const laidOut = 'a title\n"x,1\n# a comment\ny",2\n';
    const rows = [
      { a: 1, b: '"x' },
      { a: 2, b: 'y"' },
    ];
    /** Its one byte that is not UTF-8 comes after all that is read to check a header. */
    const latin = Buffer.from(`a,b\n${'1,b\n'.repeat(2000)}2,\xe9\n`, 'latin1');
    const listener = () => {
      const told = [];
      return [told, { onWarning: ({ code, file }) => told.push(`${code} ${basename(file)}`) }];
    };

    test.each([undefined, FooEncoder])('reach db.read, once (%#)', async (encoder) => {
      const path = folderWith({ 'a.csv': laidOut, 'b.csv': latin });
      const [told, options] = listener();
      const named = await engine.db.read(path('a.csv'), encoder, { ...layout, ...options });
      expect(await named.collect()).toEqual(rows);
      const guessed = await engine.db.read(path('b.csv'), encoder, options);
      expect([await guessed.count(), await guessed.count()]).toEqual([2001, 2001]);
      expect(told).toEqual(['encoding b.csv']);
    });

    test("are the process's by default", async () => {
      const emit = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
      onTestFinished(() => emit.mockRestore());
      const path = folderWith({ 'a.csv': Buffer.from('a,b\n1,\xe9\n', 'latin1') });
      await read(path('a.csv'), FooEncoder);
      expect(emit.mock.calls.map(([, { code }]) => code)).toEqual(['encoding']);
    });

    test('reach db.readStream', async () => {
      const site = new Site();
      const [told, options] = listener();
      site.add(Buffer.from(`${laidOut}b3,3\n#\xe9\n`, 'latin1'), 'a.csv');
      const stream = await engine.db.readStream(site.events, FooEncoder, { ...layout, ...options });
      expect(await site.run(stream)).toMatchObject({ rowsIn: 3, rowsOut: 3 });
      expect([await site.rows(), told]).toEqual([[...rows, ...foos(3)], ['encoding a.csv']]);
    });
  });
}
