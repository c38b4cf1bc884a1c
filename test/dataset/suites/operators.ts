import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { QueryError, SchemaError, ValueError, formatSchema, none, some } from 'rowsmith';
import { count } from 'rowsmith/dataset';
import { PairEncoder } from '../../../fixtures/models/kinds.encoders.js';
import { SaleEncoder } from '../../../fixtures/models/sales.encoders.js';
import { FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import { rejected, summary, thrown } from '../../support/errors.js';
import { folderWith } from '../../support/files.js';
import { SALES, expectRows, foos, tableOn } from '../support.js';

export function describeOperators(engine) {
  let sales;
  beforeAll(async () => {
    sales = await engine.db.from(SALES, SaleEncoder);
  });
  const table = tableOn(engine);

  describe('expressions', () => {
    test.each([
      [(s) => s.qty.gt(2.5), [4, 3]],
      [(s) => s.saleId.eq(2n ** 60n + 1n).or(s.price.lt('-7.245')), [1, 2]],
      [(s) => s.weight.gt(1).not(), [1]],
      [(s) => s.note.eq(SALES[0].note.value), [1]],
      [(s) => s.note.lt('a').and(s.isGift), [2]],
      [(s) => s.buyer.age.isNull(), [4, 3]],
      [(s) => s.soldAt.gte(SALES[2].soldAt), [3, 2]],
      [(s) => s.country.isIn(['fr', 'us']), [3, 2]],
      [(s) => s.note.isIn([]).not(), [1, 4, 3, 2]],
    ])('where(%s)', (condition, quantities) =>
      expectRows(
        sales.where(condition).select('qty'),
        quantities.map((qty) => ({ qty })),
      ),
    );

    test('a selected field keeps its conversion and its column', async () => {
      const picked = sales.select('soldAt', 'note');
      expect(formatSchema(picked.schema, 'ddl')).toBe('sold_at TIMESTAMP NOT NULL,note STRING');
      await expectRows(
        picked,
        SALES.map(({ soldAt, note }) => ({ soldAt, note })),
      );
    });

    test("arithmetic has Spark's types", async () => {
      const result = sales
        .where((s) => s.qty.eq(3))
        .select((s) => ({
          int: s.qty.mul(2),
          long: s.saleId.sub(s.qty),
          half: s.qty.div(2),
          total: s.price.mul(s.qty),
          each: s.price.div(s.qty),
          name: s.buyer.fullName.coalesce('nobody'),
          age: s.buyer.age.add(1),
          one: 1,
        }));
      expect(formatSchema(result.schema, 'ddl').replaceAll(' NOT NULL', '!')).toBe(
        'int INT!,long BIGINT!,half DOUBLE!,total DECIMAL(21,2)!,each DECIMAL(21,13)!,name STRING!,age INT,one INT!',
      );
      await expectRows(result, [
        {
          int: 6,
          long: 2n ** 60n,
          half: 1.5,
          total: '300.00',
          each: '33.3333333333333',
          name: 'nobody',
          age: null,
          one: 1,
        },
      ]);
    });

    test.each([(s) => s.qty.mul(2 ** 30), (s) => s.weight.div(0), (s) => s.price.div('0')])(
      '%s fails, rather than wrap or give infinity',
      (compute) => rejected(QueryError, sales.select((s) => ({ v: compute(s) })).collect()),
    );

    test('a tuple has positions for names', async () => {
      const pairs = await engine.db.from(
        [
          [1n, 'a'],
          [2n, 'b'],
        ],
        PairEncoder,
      );
      await expectRows(
        pairs.where((pair) => pair[1].eq('b')),
        [[2n, 'b']],
      );
    });
  });

  describe('groups', () => {
    test('have their keys, and then their aggregates', async () => {
      const groups = sales.groupBy('country').agg((s) => ({
        n: count(),
        weighed: s.weight.count(),
        items: s.qty.sum(),
        ids: s.saleId.sum(),
        mean: s.price.avg(),
        last: s.soldAt.max(),
        note: s.note.min(),
        perSale: s.qty.sum().div(count()),
      }));
      expect((await groups.orderBy('country').first()).value).toStrictEqual({
        country: 'de',
        n: 2,
        weighed: 1,
        items: 5,
        ids: 2n ** 61n + 3n,
        mean: '9.975000',
        last: SALES[1].soldAt,
        note: SALES[0].note.value,
        perSale: 2.5,
      });
    });

    test('without keys, no rows still make one', () =>
      expectRows(
        sales
          .limit(0)
          .groupBy()
          .agg((s) => ({ n: s.qty.countDistinct(), top: s.qty.max() })),
        [{ n: 0, top: null }],
      ));

    test('a sum of numbers is checked against 2^53', async () => {
      const large = sales.select((s) => ({ v: s.qty.add(2 ** 52) }));
      const error = await rejected(
        ValueError,
        large
          .groupBy()
          .agg(({ v }) => ({ v: v.sum() }))
          .collect(),
      );
      expect(summary(error)).toEqual(['out_of_range v']);
    });

    test('zeros are one key, and so are NaNs and nulls', async () => {
      const doubles = await table('v DOUBLE', [-0], [0], [NaN], [NaN], [null], [null], [Infinity]);
      const values = (dataset) => dataset.collect().then((rows) => rows.map(({ v }) => v));
      expect(await values(doubles.distinct().orderBy('v'))).toEqual([null, 0, Infinity, NaN]);
      expect(await values(doubles.distinct().orderBy(({ v }) => v.desc()))).toEqual([
        NaN,
        Infinity,
        0,
        null,
      ]);
    });
  });

  test('union matches columns by name, and keeps duplicates', async () => {
    const first = await engine.db.from(foos(1), FooEncoder);
    await expectRows(first.union(await table('B STRING, a TINYINT', ['b1', 1])), foos(1, 1));
    thrown(SchemaError, () => first.union(sales));
  });

  test('union widens numbers', () => {
    const one = sales.where((s) => s.qty.eq(1));
    const narrow = one.select((s) => ({ n: s.qty, price: s.price }));
    const wide = one.select((s) => ({ n: s.qty.div(2), price: s.price.mul('1.19') }));
    return expectRows(narrow.union(wide), [
      { n: 1, price: '19.9000' },
      { n: 0.5, price: '23.6810' },
    ]);
  });

  test('a condition may have hundreds of terms', async () => {
    const anyOf = (s) =>
      Array.from({ length: 600 }, (_, at) => s.qty.eq(at + 3)).reduce((a, b) => a.or(b));
    expect(await sales.where(anyOf).count()).toBe(2);
  });

  test('dropping every column keeps the rows', async () => {
    const nothing = (await engine.db.from(foos(1, 2, 3), FooEncoder)).drop('a', 'b');
    expect(await nothing.cache().collect()).toEqual([{}, {}, {}]);
    expect(await nothing.union(nothing).join(nothing, { type: 'cross' }).count()).toBe(18);
    expect(await nothing.distinct().count()).toBe(1);
  });

  describe('joins', () => {
    test('an outer side is null, but for its Options', async () => {
      const wanted = await table('qty BIGINT NOT NULL, note STRING', [3n, 'x'], [9n, 'y']);
      const right = sales.select('note', 'soldAt', 'qty');
      expect(summary(thrown(SchemaError, () => wanted.join(right, { on: ['qty'] })))).toEqual([
        'ambiguous_column note',
      ]);
      await expectRows(wanted.join(right, { on: ['qty'], type: 'left', suffix: '2' }), [
        { qty: 3n, note: 'x', note2: some(''), soldAt: SALES[2].soldAt },
        { qty: 9n, note: 'y', note2: none, soldAt: null },
      ]);
    });

    test('a null key matches nothing', async () => {
      const left = await table('k INT, l INT', [null, 1], [1, 2], [2, 3]);
      const right = await table('k INT, r INT', [null, 4], [1, 5], [3, 6]);
      const cells = async (type) =>
        (await left.join(right, { on: ['k'], type }).collect())
          .map((row) => Object.values(row).join())
          .sort();
      expect(await cells('full')).toEqual([',,4', ',1,', '1,2,5', '2,3,', '3,,6']);
      expect(await cells('leftAnti')).toEqual([',1', '2,3']);
      expect(await cells('rightAnti')).toEqual([',4', '3,6']);
    });

    describe('beside an empty side', () => {
      const cases = readFileSync('fixtures/empty-joins.csv', 'utf8').trim().split('\n').slice(1);
      const sides = {};
      beforeAll(async () => {
        const nothing = await engine.db.read(folderWith({ 'empty.csv': '' })('empty.csv'));
        const left = await table('id INT, device STRING', [1, 'a'], [2, 'b']);
        const right = await table('id INT, maker STRING', [1, 'x'], [2, 'y']);
        sides.left = {
          'no columns': nothing,
          'no rows': await table('id INT, device STRING'),
          rows: left,
        };
        sides.right = {
          'no columns': nothing,
          'no rows': await table('id INT, maker STRING'),
          rows: right,
        };
      });

      test('every case is here', () => expect(cases).toHaveLength(72));

      test.each(cases)('%s', async (line) => {
        const [name, left, right, rows, columns] = line.match(/"[^"]*"|[^,\r]+/g);
        const type = name.replace('_outer', '').replace(/_./, (part) => part[1].toUpperCase());
        const options = type === 'cross' ? { type, suffix: '2' } : { type, on: ['id'] };
        const joined = sides.left[left].join(sides.right[right], options);
        const names = {
          '"none"': [],
          '"left"': left === 'no columns' ? [] : ['id', 'device'],
          '"right"': ['id', 'maker'],
          '"both, both keys"': ['id', 'device', 'id2', 'maker'],
        }[columns] ?? ['id', 'device', 'maker'];
        expect(joined.schema.fields.map((field) => field.name)).toEqual(names);
        expect(await joined.collect()).toHaveLength(
          { 0: 0, left: 2, right: 2, 'left*right': 4 }[rows],
        );
      });

      test('strict refuses it', () => {
        const join = () =>
          sides.left.rows.join(sides.right['no columns'], { on: ['id'], strict: true });
        expect(summary(thrown(SchemaError, join))).toEqual(['missing_column id']);
      });
    });
  });
}
