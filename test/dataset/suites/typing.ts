import { describe, expect, test } from 'vitest';
import { QueryError, SchemaError, ValueError, formatSchema, none, rowEncoder } from 'rowsmith';
import { CountEncoder, EmptiesEncoder } from '../../../fixtures/models/kinds.encoders.js';
import { SaleEncoder } from '../../../fixtures/models/sales.encoders.js';
import { CustomerEncoder, FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import { rejected, summary, thrown } from '../../support/errors.js';
import { SALES, expectRows, foos } from '../support.js';

export function describeTyping(engine) {
  describe('as', () => {
    test('throws at once, before anything has run', async () => {
      const failing = await engine.db
        .sql`select cast(1 / (id - id) as int) as a from range(3) t(id)`;
      expect(summary(thrown(SchemaError, () => failing.as(FooEncoder)))).toEqual([
        'missing_column b',
      ]);
      await rejected(QueryError, failing.collect());
    });

    test('binds by name at every depth, with old names and defaults', async () => {
      const old = rowEncoder(`NAME STRING, customerid TINYINT, gone INT,
        HomeAddress STRUCT<floor: INT, STREET: STRING>, past_addresses ARRAY<STRUCT<zip_code: INT, street: STRING>>`);
      const rows = [
        ['Ann', 7, 1, [3, 'Elm'], [[1234, 'Oak']]],
        ['Bo', 8, 2, null, null],
      ];
      const customers = (await engine.db.from(rows.map(old.fromRow), old)).as(CustomerEncoder);
      expect(customers.schema).toStrictEqual(CustomerEncoder.schema);
      await expectRows(customers, rows.map(CustomerEncoder.bind(old.schema).fromRow));
    });

    test.each([
      [
        'MAP<INT, STRUCT<x: INT, y: INT>>',
        'MAP<BIGINT, STRUCT<y: DOUBLE>>',
        new Map([[1, [2, 3]]]),
      ],
      ['ARRAY<ARRAY<TINYINT>>', 'ARRAY<ARRAY<DECIMAL(5,1)>>', [[1, null], null]],
      ['DATE', 'TIMESTAMP', '1582-10-10'],
      ['TIMESTAMP', 'TIMESTAMP_NTZ', '0001-01-01T00:00:00.000001Z'],
      ['BIGINT', 'DOUBLE', 2n ** 60n],
      ['DECIMAL(15,14)', 'DOUBLE', '0.12345678901237'],
      ['DOUBLE', 'STRING', 1],
      [
        'STRUCT<t: TIMESTAMP, d: DECIMAL(1,1)>',
        'STRUCT<d: STRING, t: STRING>',
        ['2024-02-29T00:00:00Z', '0.5'],
      ],
      ['VOID', 'ARRAY<INT>', null],
    ])('casts %s to %s as the encoder does', async (from, to, cell) => {
      const [source, target] = [from, to].map((type) => rowEncoder(`v ${type}`));
      const rows = [[cell], [null]];
      const cast = (await engine.db.from(rows.map(source.fromRow), source)).as(target);
      await expectRows(cast, rows.map(target.bind(source.schema).fromRow));
    });

    test.each([2n ** 53n + 1n, 2n ** 63n - 1n])('does not round %s to a double', async (v) => {
      const longs = await engine.db.from([{ v }], rowEncoder('v BIGINT'));
      const error = await rejected(ValueError, longs.as(rowEncoder('v DOUBLE')).collect());
      expect(summary(error)).toEqual(['inexact v']);
    });

    test('leaves a null in a required field to be found when it is read or saved', async () => {
      const bad = (await engine.db.sql`select cast(null as int) as a, 'x' as b`).as(FooEncoder);
      expect(summary(await rejected(ValueError, bad.collect()))).toEqual(['null_value a']);
      expect(summary(await rejected(ValueError, bad.saveAsTable('bad')))).toEqual(['null_value a']);
    });
  });

  describe('db.sql', () => {
    test('sends values as values', async () => {
      const text = "'; -- \\ \\' ${x} :p1 $1 \" ` \0 é";
      const at = new Date('1582-10-10T01:02:03.004Z');
      const bytes = Uint8Array.of(0, 39, 255);
      const row = await engine.db.sql`select ${text} as s, ${1} as i, ${2 ** 40} as big, ${-0} as d,
        ${2n ** 62n} as l, ${true} as t, ${at} as at, ${bytes} as b, ${none} is null as n,
        array_contains(${[1, 2.5]}, 1) as has; -- the end`;
      await expectRows(row, [
        {
          s: text,
          i: 1,
          big: 2n ** 40n,
          d: -0,
          l: 2n ** 62n,
          t: true,
          at: '1582-10-10T01:02:03.004000Z',
          b: bytes,
          n: true,
          has: true,
        },
      ]);
    });

    test('sees a Dataset as a table of its column names', async () => {
      const sales = await engine.db.from(SALES, SaleEncoder);
      const result = await engine.db.sql`with big as (select * from ${sales} where qty > ${2})
        select sum(s.qty) as total from ${sales} s join big using (sale_id)`;
      expect(formatSchema(result.schema, 'ddl')).toBe('total BIGINT');
      await expectRows(result, [{ total: 7n }]);
    });

    test('keeps odd and repeated names', async () => {
      const names = ['a"b`c', "${x} \\ '", 'a', 'A', 'select'];
      const fields = names.map((name) => ({
        name,
        type: { kind: 'integer' },
        nullable: true,
        metadata: {},
      }));
      const encoder = rowEncoder({ kind: 'struct', fields });
      const value = encoder.fromRow([1, 2, 3, 4, 5]);
      const odd = await engine.db.from([value], encoder);
      await expectRows(odd.where((row) => row.A.eq(4).and(row.a.eq(3))).distinct(), [value]);
      const { a, ...rest } = value;
      await expectRows(await engine.db.sql`select * from ${odd.drop('a')}`, [rest]);
      const twice = await engine.db.sql`select ${a} as a, 2 as a`;
      expect(summary(await rejected(SchemaError, twice.collect()))).toEqual(['ambiguous_column a']);
    });

    test('refuses a value inside quotes, two statements, and a plain call', async () => {
      const { sql } = engine.db;
      expect((await rejected(TypeError, sql`select '${1}'`)).message).toMatch(/inside quotes/);
      expect((await rejected(TypeError, sql`select ';'; select 2`)).message).toMatch(
        /one statement/,
      );
      expect((await rejected(TypeError, sql('select 1'))).message).toMatch(/template tag/);
    });

    test('a type that rowsmith lacks fails only when it is read', async () => {
      const rows = await engine.db.sql`select 1 as a, 'b1' as b, interval 1 day as span`;
      expect(summary(await rejected(SchemaError, rows.collect()))).toEqual([
        'unsupported_type span',
      ]);
      await expectRows(rows.where(({ span }) => span.isNotNull()).as(FooEncoder), foos(1));
    });

    test("reports the engine's errors", async () => {
      expect((await rejected(QueryError, engine.db.sql`select nope`)).message).toContain('nope');
      expect((await rejected(QueryError, engine.db.sql`selct 1`)).message).toContain('selct');
    });

    test('runs a statement that is no query at once', async () => {
      const source = await engine.db.from(foos(1, 2), FooEncoder);
      await engine.db.sql`create table made as select * from ${source} where a = ${2}`;
      await expectRows(await engine.db.table('made', FooEncoder), foos(2));
      expect(JSON.stringify(await (await engine.db.sql`show tables`).collect())).toContain('made');
      await engine.db.sql`drop table made`;
    });
  });

  describe('tables', () => {
    test('are created, refused, appended to by name, and replaced', async () => {
      const { db } = engine;
      const [one, two] = [await db.from(foos(1), FooEncoder), await db.from(foos(2), FooEncoder)];
      expect((await rejected(QueryError, db.table('foos'))).message).toMatch(/no table/);
      await one.saveAsTable('foos');
      expect((await rejected(QueryError, two.saveAsTable('foos'))).message).toMatch(/ifExists/);
      await two.select('b', 'a').saveAsTable('foos', { ifExists: 'append' });
      const halves = two.select(({ a, b }) => ({ a: a.div(4), b }));
      await rejected(SchemaError, halves.saveAsTable('foos', { ifExists: 'append' }));
      const failing = two.select(({ a }) => ({ a: a.div(0) }));
      await rejected(QueryError, failing.saveAsTable('foos', { ifExists: 'replace' }));
      await expectRows(await db.table('foos', FooEncoder), foos(1, 2));
      await two.saveAsTable('foos', { ifExists: 'replace' });
      await expectRows(await db.table('foos'), foos(2));
      await db.sql`drop table foos`;
    });

    test('refuse a null deep inside a required field', async () => {
      const loose = rowEncoder('v ARRAY<STRUCT<x: INT>>');
      const rows = await engine.db.from(
        [[null], [[null, [1]]], [[[null]]]].map(loose.fromRow),
        loose,
      );
      const strict = rows.as(rowEncoder('v ARRAY<STRUCT<x: INT NOT NULL>>'));
      expect(summary(await rejected(ValueError, strict.saveAsTable('deep')))).toEqual([
        'null_value v.[].x',
      ]);
    });
  });

  describe('actions', () => {
    test('take, first and count', async () => {
      const numbers = (await engine.db.from([3, 1, 2], CountEncoder)).orderBy('value');
      expect(await numbers.take(2)).toEqual([1, 2]);
      expect((await numbers.first()).getOrThrow()).toBe(1);
      expect(await numbers.limit(0).first()).toBe(none);
      expect(await numbers.count()).toBe(3);
      expect(await (await engine.db.from([], EmptiesEncoder)).count()).toBe(0);
    });

    test('a query without end is left, cancelled, or cut short', async () => {
      const endless = await engine.db.sql`select * from range(1000000000000)`;
      expect(await endless.take(3)).toHaveLength(3);
      // Spark's driver takes each partition whole, so there the loop needs one that ends.
      let seen = 0;
      for await (const row of engine.isSpark
        ? await engine.db.sql`select * from range(1000000)`
        : endless) {
        if (row && ++seen === 5000) break;
      }

      const slow = await engine.db
        .sql`select count(*) from range(1000000000000) t(id) where id % 7 + id % 3 = 11`;
      const signal = AbortSignal.timeout(300);
      expect(await slow.collect({ signal }).catch((error) => error)).toBe(signal.reason);
      expect(await slow.count({ signal }).catch((error) => error)).toBe(signal.reason);
      expect(await endless.take(1)).toHaveLength(1);
    });

    test('an error after many rows is not taken for the end', async () => {
      const late = await engine.db.sql`select 1 / (id - 300000) as x from range(400000) t(id)`;
      expect((await rejected(QueryError, late.collect())).message).toMatch(
        /^(?![^]*SET )[^]*by.zero/i,
      );
    });

    test('a query may run inside the loop over another', async () => {
      const rows = await engine.db.from(foos(1, 2), FooEncoder);
      const counts = [];
      for await (const { a } of rows.orderBy('a'))
        counts.push(await rows.where((row) => row.a.lte(a)).count());
      expect(counts).toEqual([1, 2]);
    });
  });
}
