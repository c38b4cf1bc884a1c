import { describe, expect, onTestFinished, test } from 'vitest';
import { connect, count, rank } from 'rowsmith/dataset';
import { FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import * as jobs from '../jobs.js';
import { foos, tableOn } from '../support.js';

const SIZE = 5000;
const DOWN = Array.from({ length: SIZE }, (_, at) => SIZE - 1 - at);

export function describeOrder(engine) {
  const numbers = async () =>
    (
      await engine.db
        .sql`select cast(id * 7 % 5000 as int) as a, cast(id * 7 % 5000 % 13 as string) as b from range(5000) t(id)`
    ).as(FooEncoder);
  const descending = async () => (await numbers()).orderBy((r) => r.a.desc());
  const ranked = (rows) =>
    rows.select((r) => ({ a: r.a, n: rank().over({ partitionBy: [r.b], orderBy: [r.a] }) }));
  const column = async (rows, name = 'a') => (await rows.collect()).map((row) => row[name]);

  describe('the order of orderBy', () => {
    test('outlasts a window in select and in where', async () => {
      const rows = await descending();
      expect(await ranked(rows).collect()).toEqual(
        DOWN.map((a) => ({ a, n: Math.floor(a / 13) + 1 })),
      );
      const early = rows.where((r) =>
        rank()
          .over({ partitionBy: [r.b], orderBy: [r.a] })
          .lte(2),
      );
      expect(await column(ranked(early).limit(3))).toEqual([25, 24, 23]);
    });

    test('outlasts distinctBy, and breaks its ties', async () => {
      const rows = await descending();
      expect(await column(rows.distinctBy('b'))).toEqual(DOWN.slice(0, 13));
      expect(await column(rows.distinctBy('b', 'a').limit(3))).toEqual([12, 11, 10]);
    });

    test('outlasts a long isIn, also where Spark broadcasts nothing', async () => {
      const config = engine.isSpark ? { 'spark.sql.autoBroadcastJoinThreshold': -1 } : {};
      const db = await connect(engine.target, { config });
      onTestFinished(() => db.close());
      const rows = (await db.from(foos(2, 4, 1, 6), FooEncoder)).orderBy((r) => r.a.desc());
      const even = Array.from({ length: 2000 }, (_, at) => 2 * at);
      expect(await column(rows.limit(3).where((r) => r.a.isIn(even)))).toEqual([6, 4, 2]);
      const marked = rows.select((r) => ({ a: r.a, isEven: r.a.isIn(even) }));
      expect(await column(marked)).toEqual([6, 4, 2, 1]);
    });

    test('reaches a window through JavaScript, a cache and SQL', async () => {
      const rows = await descending();
      const mapped = rows.map(jobs.addOne, FooEncoder).cache();
      expect(await column(ranked(mapped))).toEqual(DOWN.map((a) => a + 1));
      const bySql = await engine.db.sql`select * from ${await numbers()} order by a desc`;
      expect(await column(ranked(bySql))).toEqual(DOWN);
    });

    test('needs no key, and has the items of an array in their places', async () => {
      const rows = await tableOn(engine)(
        'at INT, tags ARRAY<STRING>',
        [2, ['z', 'a']],
        [3, ['m', 'z']],
        [1, ['b', 'a', 'm']],
      );
      const tags = rows.orderBy('at').drop('at').explode('tags');
      const counted = tags.select((r) => ({
        text: r.tags.concat(
          count()
            .over({ partitionBy: [r.tags] })
            .toText(),
        ),
      }));
      expect((await column(counted, 'text')).join()).toBe('b1,a2,m2,z2,a2,m2,z2');
    });
  });
}
