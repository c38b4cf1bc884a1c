import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { QueryError, ValueError, rowEncoder, some } from 'rowsmith';
import { Account, Money } from '../../../fixtures/models/classes.js';
import { SaleEncoder, TotalEncoder } from '../../../fixtures/models/sales.encoders.js';
import { FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import { TreeEncoder } from '../../../fixtures/models/unions.encoders.js';
import { rejected, summary, thrown } from '../../support/errors.js';
import { folderWith } from '../../support/files.js';
import * as jobs from '../jobs.js';
import { SALES, expectRows, foos } from '../support.js';

export function describeFunctions(engine) {
  describe('JavaScript functions', () => {
    const source = () => engine.db.sql`select a, b from (values (1, 'x')) t(a, b)`;

    test('map over an interface, a bean, and a schema known at run time', async () => {
      const rows = await source();
      await expectRows(rows.as(FooEncoder).map(jobs.addOne, FooEncoder), [{ a: 2, b: 'x' }]);
      const encoder = rowEncoder(rows.schema);
      await expectRows(rows.as(encoder).map(jobs.addOne, encoder), [{ a: 2, b: 'x' }]);
      const [bean] = await rows
        .as(jobs.FooEncoder)
        .map(jobs.addOneToBean, jobs.FooEncoder)
        .collect();
      expect(bean).toBeInstanceOf(jobs.Foo);
      expect([bean.getA(), bean.getB()]).toEqual([2, 'x']);
    });

    test('mix with the operators of the engine', async () => {
      const result = (await engine.db.from(foos(1, 2, 3, 4), FooEncoder))
        .flatMap(jobs.twice, FooEncoder)
        .where(({ a }) => a.gt(1))
        .mapBatches(jobs.addOneToAll, FooEncoder)
        .filter(jobs.isEven);
      await expectRows(result, [
        { a: 4, b: 'b3' },
        { a: 4, b: 'b3' },
      ]);
      await expectRows(await engine.db.sql`select count(*) as n from ${result}`, [{ n: 2n }]);
    });

    test('see the classes and codecs of selected fields, and recursive JSON', async () => {
      const account = new Account('order-7', some(new URL('https://example.com/')));
      account.setNickname('A');
      account.balances.set('eur', Money.of(5n));
      const picked = (await engine.db.from([account], jobs.AccountEncoder)).select(
        'id',
        'balances',
      );
      const [{ id, balances }] = await picked.filter(jobs.same).collect();
      expect([id, balances.get('eur').cents()]).toEqual(['order-7', 5n]);

      const tree = {
        name: 'a',
        children: [{ name: 'b', children: [{ name: 'c', children: [] }] }],
      };
      await expectRows((await engine.db.from([tree], TreeEncoder)).map(jobs.same, TreeEncoder), [
        tree,
      ]);
    });

    test('mapGroups is called once a key', async () => {
      const sales = await engine.db.from(SALES, SaleEncoder);
      await expectRows(sales.groupByKey('country').mapGroups(jobs.totalOf, TotalEncoder), [
        { country: 'de', total: 5 },
        { country: 'fr', total: 3 },
        { country: 'us', total: 2 },
      ]);
      const many = await engine.db.sql`select nullif(id % 3, 0) as k from range(30000) t(id)`;
      await expectRows(
        many.groupByKey('k').mapGroups(jobs.keyAndCount, FooEncoder),
        ['null', '1', '2'].map((b) => ({ a: 10_000, b })),
      );
    });

    test('after cache(), a map runs once', async () => {
      const log = folderWith({ log: '' })('log');
      const calls = () => readFileSync(log, 'utf8').split('\n').slice(0, -1);
      const rows = await engine.db.from(
        [1, 2, 3].map((a) => ({ a, b: log })),
        FooEncoder,
      );
      const cached = rows.map(jobs.noted, FooEncoder).cache();
      await cached.explain();
      expect(calls()).toHaveLength(0);
      await Promise.all([cached.take(1), cached.count()]);
      expect(
        await cached
          .join(cached, { on: ['a', 'b'] })
          .where(({ a }) => a.gt(1))
          .count(),
      ).toBe(2);
      expect(calls()).toHaveLength(3);
      expect(calls().includes(String(process.pid))).toBe(!engine.isSpark);
    });

    test('an exception comes back with its message and stack', async () => {
      const failing = (await source()).map(jobs.explode, FooEncoder);
      const { message } = await rejected(QueryError, failing.count());
      expect(message).toMatch(
        /explode of map threw\s+RangeError: no good: 1\s+at .*explode.*jobs\.ts:\d+/,
      );
    });

    test('a result that does not fit is a ValueError, and a promise is no answer', async () => {
      const rows = await source();
      const error = await rejected(ValueError, rows.map(jobs.halve, FooEncoder).collect());
      expect(summary(error)).toEqual(['invalid_value a']);
      expect((await rejected(QueryError, rows.filter(jobs.promise).collect())).message).toMatch(
        /promise/,
      );
    });

    if (engine.isSpark) {
      test('a function that is no export is refused before the job starts', async () => {
        const rows = await source();
        expect(thrown(QueryError, () => rows.filter(() => true)).message).toMatch(/modules: \[/);
      });
    }
  });
}
