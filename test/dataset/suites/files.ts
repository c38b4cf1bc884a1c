import { deepStrictEqual } from 'node:assert';
import { readFileSync, readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createEncoder, schemaOf } from '#encoder';
import { RowsmithError, SchemaError, ValueError, formatSchema, rowEncoder } from 'rowsmith';
import { readRows, readSchema, writeRows } from 'rowsmith/files';
import { SaleEncoder } from '../../../fixtures/models/sales.encoders.js';
import { CustomerEncoder, FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import { containsType } from '../../../packages/dataset/src/plan/node.js';
import { encoderFor, shape, struct } from '../../support/avro.js';
import { rejected, summary } from '../../support/errors.js';
import { folderWith, rowGroupsIn } from '../../support/files.js';
import { randomTypes } from '../../support/random-types.js';
import { SALES, expectRows, foos, sorted } from '../support.js';
import { SEED } from '../../support/seed.js';

const withoutNotNull = (schema) => formatSchema(schema, 'ddl').replaceAll(' NOT NULL', '');

/** The engines take names that differ only in case for one. */
const hasTwins = ({ fields = [] }) =>
  new Set(fields.map(({ name }) => name.toLowerCase())).size < fields.length;

export function describeFiles(engine) {
  describe('files', () => {
    test.each(['parquet', 'avro', 'csv', 'jsonl', 'csv.gz'])(
      '%s goes out and comes back, partitioned',
      async (extension) => {
        const path = folderWith()(`sales.${extension}`);
        const sales = await engine.db.from(SALES, SaleEncoder);
        await sales.write(path, { partitionBy: ['country', 'isGift'] });
        expect(readdirSync(`${path}/country=de`)).toEqual(['is_gift=false', 'is_gift=true']);
        deepStrictEqual(sorted(await readRows(path, SaleEncoder)), sorted(SALES));
        await expectRows(await engine.db.read(path, SaleEncoder), SALES);
      },
    );

    test('Parquet is written with zstd, in row groups of a given size', async () => {
      const path = folderWith()('foos.parquet/');
      const rows = foos(...Array(250).keys());
      // A limit makes one part on Spark.
      const limited = (await engine.db.from(rows, FooEncoder)).orderBy('a').limit(250);
      await limited.write(path, { compression: 'zstd', rowGroupSize: 110 });
      expect(rowGroupsIn(path)).toStrictEqual(['110 ZSTD', '110 ZSTD', '30 ZSTD']);
      await expectRows(await engine.db.read(path, FooEncoder), rows);
      await limited.write(path, { ifExists: 'replace', rowGroupSize: 2 ** 40 });
      expect(rowGroupsIn(path)).toStrictEqual(['250 SNAPPY']);
    });

    test.each(['none', 'deflate', 'zstd'])(
      'Avro keeps enums, unions and narrow integers, with %s',
      async (compression) => {
        const pet = shape.union('kind', {
          cat: struct({ kind: shape.tag('cat'), lives: shape.tinyInt }),
          fish: struct({ kind: shape.tag('fish') }),
        });
        const encoder = encoderFor(
          struct({ size: shape.oneOf(['s', 'm']), pet: shape.nullable(pet) }),
        );
        const rows = [
          { size: 's', pet: { kind: 'cat', lives: -9 } },
          { size: 'm', pet: { kind: 'fish' } },
          { size: 'm', pet: null },
        ];
        const path = folderWith()('pets.avro/');
        await (await engine.db.from(rows, encoder)).write(path, { compression });
        const part = readdirSync(path).find((name) => name.startsWith('part-'));
        const codec = { none: 'null', zstd: 'zstandard' }[compression] ?? compression;
        expect(readFileSync(`${path}${part}`, 'latin1')).toMatch(new RegExp(`avro.codec.${codec}`));
        await expectRows(await engine.db.read(path, encoder), rows);
        expect(await (await engine.db.read(path)).count()).toBe(3);
      },
    );

    test('dirty input is read as readRows reads it', async () => {
      const path = folderWith({
        'a.csv': 'id,at\n 1 , 1.5 \n ? , - \n',
        'a.json': '{"data":{"items":[{"id":2,"at":-1}]}}',
      });
      const encoder = rowEncoder('id INT, at TIMESTAMP');
      const timestampFormat = 'epochSeconds';
      const read = (name, options) => engine.db.read(path(name), encoder, options);
      await expectRows(
        await read('a.csv', { trim: true, nullValue: ['-', '?'], timestampFormat }),
        [
          { id: 1, at: '1970-01-01T00:00:01.500000Z' },
          { id: null, at: null },
        ],
      );
      const records = 'data.items';
      await expectRows(await read('a.json', { records, timestampFormat }), [
        { id: 2, at: '1969-12-31T23:59:59.000000Z' },
      ]);
      await expectRows(await engine.db.read(path('a.json'), { records }), [{ id: 2, at: -1 }]);

      await writeRows(path('a.parquet'), [{ id: 1, at: null }], encoder);
      const trimmed = read('a.parquet', { trim: true }).then((rows) => rows.collect());
      await expect(trimmed).rejects.toThrow('trim is an option for CSV');

      const cells = { id: (text) => `${text}0`, at: () => null };
      const cleaned = read('a.json', { records, cells });
      if (engine.isSpark) await expect(cleaned).rejects.toThrow('clean them with map');
      else await expectRows(await cleaned, [{ id: 20, at: null }]);
    });

    test('a path that exists is refused, appended to or replaced', async () => {
      const path = folderWith()('foos.parquet/');
      const [one, two] = [
        await engine.db.from(foos(1), FooEncoder),
        await engine.db.from(foos(2), FooEncoder),
      ];
      await one.write(path);
      await expect(two.write(path)).rejects.toThrow(/exists/);
      await two.write(path, { ifExists: 'append' });
      const both = await engine.db.read(path, FooEncoder);
      await both.write(path, { ifExists: 'replace' });
      await expectRows(await engine.db.read(path, FooEncoder), foos(1, 2));
      await two.write(path, { ifExists: 'replace' });
      expect(await readRows(path, FooEncoder)).toEqual(foos(2));
    });

    test('a folder is replaced only if it is a table, and appended to only with its like', async () => {
      const path = folderWith({ 'docs/notes.txt': 'keep' });
      const rows = await engine.db.from(foos(1), FooEncoder);
      const refused = async (dataset, name, options) =>
        rejected(RowsmithError, dataset.write(path(name), { format: 'parquet', ...options }));
      await refused(rows, 'docs', { ifExists: 'replace' });
      expect(readdirSync(path('docs'))).toEqual(['notes.txt']);

      await rows.write(path('t[1]/'), { format: 'parquet', partitionBy: ['a'] });
      const append = { ifExists: 'append', partitionBy: ['a'] };
      await refused(rows, 't[1]/', { ...append, format: 'csv' });
      await refused(rows, 't[1]/', { ...append, partitionBy: [] });
      await refused(
        rows.select(({ a, b }) => ({ a, other: b })),
        't[1]/',
        append,
      );
      await expectRows(await engine.db.read(path('t[1]'), FooEncoder), foos(1));
    });

    test('a file with a hidden name is read or refused, and never taken for empty', async () => {
      const reading = engine.db.read(folderWith({ '_x.csv': 'a,b\n1,b1\n' })('_x.csv'), FooEncoder);
      await (engine.isSpark ? rejected(TypeError, reading) : expectRows(await reading, foos(1)));
    });

    test.each(['a INT, b STRING', 'b STRING'])('rows of nulls survive CSV as %s', async (ddl) => {
      const encoder = rowEncoder(ddl);
      const rows = [null, '', ' "x", \\\n'].map((b) => encoder.parse({ a: null, b }));
      const path = folderWith()('nulls.csv');
      const dataset = await engine.db.from(rows, encoder);
      const options = engine.isSpark && ddl === 'b STRING' ? { nullValue: 'NA' } : {};
      if (options.nullValue) await rejected(ValueError, dataset.write(folderWith()('lost.csv')));
      await dataset.write(path, options);
      deepStrictEqual(sorted(await readRows(path, encoder, options)), sorted(rows));
    });

    test('CSV is read as people save it, each part on its own', async () => {
      const path = folderWith({
        'a [1].csv': '\ufeffB;A\r\n"x;y";1\r\n',
        'b.csv.gz': gzipSync('a,b\n2,007\n'),
        'c.csv': '',
        _SUCCESS: '',
      });
      const expected = [
        { a: 1, b: 'x;y' },
        { a: 2, b: '007' },
      ];
      await expectRows(await engine.db.read(path(), FooEncoder), expected);
      await expectRows(await engine.db.read(path('b*.gz'), FooEncoder), expected.slice(1));
    });

    test('a header that does not fit fails the read, and names its file', async () => {
      const path = folderWith({ '1.csv': 'a,b\n1,x\n', '2.csv': 'a,bb\n' });
      const error = await rejected(SchemaError, engine.db.read(path(), FooEncoder));
      expect([summary(error), error.message]).toEqual([
        ['missing_column b'],
        expect.stringContaining('2.csv'),
      ]);
    });

    test('the modes are those of readRows', async () => {
      const path = folderWith({ 'x.jsonl': '{"A":1,"b":"b1"}\n{"a":"no","b":"b2"}\n' })('x.jsonl');
      const error = await rejected(ValueError, (await engine.db.read(path, FooEncoder)).collect());
      expect([summary(error), error.line]).toEqual([['wrong_type a'], 2]);
      const dropping = await engine.db.read(path, FooEncoder, { mode: 'dropmalformed' });
      await expectRows(dropping.select('b'), [{ b: 'b1' }]);
      const roomy = rowEncoder('a INT, b STRING, _corrupt_record STRING');
      const options = { mode: 'permissive' };
      await expectRows(
        await engine.db.read(path, roomy, options),
        await readRows(path, roomy, options),
      );
      await rejected(SchemaError, engine.db.read(path, FooEncoder, options));
    });

    test('without an encoder, the schema is that of readSchema', async () => {
      const path = folderWith({ 'k=1/x.csv': 'n,d\n1,2024-02-29\n', 'k=2/x.csv': 'n,d\n1.5,\n' })();
      const rows = await engine.db.read(path);
      const schema = await readSchema(path);
      expect(rows.schema).toEqual(schema);
      await expectRows(rows, await readRows(path, rowEncoder(schema)));
    });

    test('Parquet parts of different ages are bound one by one', async () => {
      const path = folderWith();
      const write = (name, ddl, row) =>
        writeRows(path(name), [rowEncoder(ddl).fromRow(row)], rowEncoder(ddl));
      const address = 'home_address STRUCT<street: STRING>';
      await write('old {1}*.parquet', `\`Customer ID\` SMALLINT, name STRING, ${address}`, [
        1,
        'Ann',
        null,
      ]);
      await write('new.parquet', `${address}, tier STRING, full_name STRING, \`Customer ID\` INT`, [
        ['Elm'],
        'gold',
        'Bo',
        2,
      ]);
      await expectRows(
        await engine.db.read(path(), CustomerEncoder),
        await readRows(path(), CustomerEncoder),
      );
      expect(await (await engine.db.read(path())).where((row) => row.tier.isNull()).count()).toBe(
        1,
      );
      await write('wrong.parquet', 'x INT', [1]);
      expect(
        (await rejected(SchemaError, engine.db.read(path(), CustomerEncoder))).message,
      ).toContain('wrong.parquet');
    });

    test('columns and filters reach Parquet', async () => {
      const path = folderWith()('sales.parquet');
      await writeRows(path, SALES, SaleEncoder);
      const sales = await engine.db.read(path, SaleEncoder);
      const plan = await sales
        .where(({ qty }) => qty.gt(2))
        .select('price')
        .explain();
      expect(plan).toMatch(
        engine.isSpark ? /PushedFilters:.*GreaterThan\(qty,2\)/ : /Filters: qty > 2/,
      );
      expect(plan).toMatch(
        engine.isSpark ? /ReadSchema: struct<qty:int,price:decimal\(10,2\)>/ : /Projections: price/,
      );
    });

    test('a filter on text reaches Parquet too', async () => {
      const path = folderWith()('foos.parquet');
      await writeRows(path, foos(1, 2), FooEncoder);
      const plan = await (
        await engine.db.read(path, FooEncoder)
      )
        .where(({ b }) => b.eq('b2'))
        .explain();
      expect(plan).toMatch(engine.isSpark ? /EqualTo\(b,b2\)/ : /Filters: b ?= ?'b2'/);
    });

    test('an option that is not honoured is an error', async () => {
      const path = folderWith({ 'x.csv': 'a,b\n' });
      await rejected(TypeError, engine.db.read(path('x.csv'), FooEncoder, { table: 't' }));
      if (!engine.isSpark) return;
      await rejected(
        TypeError,
        engine.db.read(path('x.csv'), FooEncoder, { onMalformed: () => 0 }),
      );
      const rows = await engine.db.from(foos(1), FooEncoder);
      await rejected(TypeError, rows.write(path('y.csv'), { spreadsheet: true }));
    });
  });

  const types = randomTypes(engine.isSpark ? 16 : 60, SEED)
    .map((type, at) => [at, type])
    .filter(([, { shape }]) => !containsType(schemaOf(shape), hasTwins));
  test.each(types)(
    'random type %i goes through the engine, and through Parquet',
    async (at, { shape, values }) => {
      const encoder = createEncoder('T', shape);
      const all = fc.sample(values, {
        seed: SEED,
        numRuns: engine.isSpark || at % 10 > 0 ? 40 : 2100,
      });
      await expectRows(await engine.db.from(all, encoder), all);
      const path = folderWith()('rows.parquet');
      const isWritten = await writeRows(path, all, encoder).then(
        () => true,
        (error) => {
          if (!(error instanceof SchemaError)) throw error;
        },
      );
      if (!isWritten) return;
      await expectRows(await engine.db.read(path, encoder), all);
      if (engine.isSpark)
        expect(withoutNotNull((await engine.db.read(path)).schema)).toBe(
          withoutNotNull(encoder.schema),
        );
    },
  );
}
