// A long list is sent as one parameter, and must mean what a short one does.
import { describe, expect, test } from 'vitest';
import { rowEncoder } from 'rowsmith';
import { count } from 'rowsmith/dataset';
import { FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import { Site } from '../stream-support.js';
import { expectRows, foos } from '../support.js';

const long = (values) => Array.from({ length: 300 }, () => values).flat();

/** For each type, values that are in the list, and one that is not. */
const CELLS = {
  BOOLEAN: [[true], false],
  INT: [[-(2 ** 31), 7], 8],
  BIGINT: [[2n ** 63n - 1n, 2n ** 53n + 1n], 2n ** 53n],
  FLOAT: [[Math.fround(0.1), NaN], 0.5],
  DOUBLE: [[0.1, 5e-324, 1e21, -0, NaN, -Infinity], Infinity],
  'DECIMAL(38,2)': [[`${'9'.repeat(36)}.99`, '-0.10'], '0.10'],
  STRING: [['', 'null', ' a ', '\'"\\, ${x} :p1 \0 é😀'], 'a'],
  BINARY: [[Uint8Array.of(), Uint8Array.of(0, 92, 255)], Uint8Array.of(0)],
  DATE: [['1500-03-01', '0000-01-01'], '1500-03-02'],
  TIMESTAMP: [['1500-03-01T00:00:00.000001Z', '2024-01-01T00:00:00Z'], '1500-03-01T00:00:00Z'],
  TIMESTAMP_NTZ: [['2024-03-31T02:30:00'], '2024-03-31T03:30:00'],
};

export function describeLists(engine) {
  describe('a long list', () => {
    test.each(Object.entries(CELLS))('finds each %s in it', async (type, [present, absent]) => {
      const values = [...present, absent, null].map((x, at) => ({ at, x }));
      const rows = await engine.db.from(values, rowEncoder(`at INT, x ${type}`));
      const found = rows.select(({ at, x }) => ({ at, isIn: x.isIn(long(present)) }));
      const expected = [...present.map(() => true), false, null];
      await expectRows(
        found,
        expected.map((isIn, at) => ({ at, isIn })),
      );
    });

    test('stands wherever an expression can', async () => {
      const rows = await engine.db.from(foos(1, 2, 3), FooEncoder);
      const two = long([2, 2.5, 2 ** 40]);
      await expectRows(
        rows.where(({ a }) => a.isIn([...two, a.mul(a)]).not()),
        foos(3),
      );
      const sorted = rows.orderBy(({ a }) => [a.isIn(two), a.desc()]);
      expect(await sorted.collect()).toEqual(foos(3, 1, 2));
      const totals = rows.groupBy().agg(({ a }) => ({
        some: a.isIn(two).countDistinct(),
        three: count().isIn(long([3])),
      }));
      await expectRows(totals, [{ some: 2, three: true }]);

      const site = new Site();
      site.add(foos(1, 2, 3));
      const stream = await engine.db.readStream(site.events, FooEncoder);
      await site.run(stream.where(({ a }) => a.isIn(two)));
      expect(await site.rows()).toEqual(foos(2));
    });

    test('is an array in db.sql', async () => {
      const lists = [[1, null, 2 ** 40], ['a', 'null', null], [new Date(1)], [Uint8Array.of(92)]];
      for (const list of lists) {
        const read = async (items) =>
          (await (await engine.db.sql`select ${items} as x`).collect())[0].x;
        expect(await read(long(list))).toEqual(long(await read(list)));
      }
    });

    test('may have 200,000 items', async () => {
      const ids = Array.from({ length: 200_000 }, (_, at) => 2 * at);
      const rows = await engine.db.from(foos(1, 2, 399_998), FooEncoder);
      const bySql = await engine.db.sql`select * from ${rows} where array_contains(${ids}, a)`;
      for (const found of [rows.where(({ a }) => a.isIn(ids)), bySql])
        await expectRows(found, foos(2, 399_998));
    });
  });
}
