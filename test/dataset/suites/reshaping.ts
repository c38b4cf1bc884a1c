import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { FormatError, QueryError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { count } from 'rowsmith/dataset';
import { writeRows } from 'rowsmith/files';
import { FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import { rejected, summary, thrown } from '../../support/errors.js';
import { folderWith } from '../../support/files.js';
import * as jobs from '../jobs.js';
import { expectRows, foos, tableOn } from '../support.js';

export function describeReshaping(engine) {
  const table = tableOn(engine);

  describe('reshaping', () => {
    test('rename, explode and distinctBy', async () => {
      const rows = await table(
        'id INT, at INT, tags ARRAY<STRING>',
        [1, 1, ['old']],
        [1, 2, ['a', null]],
        [2, null, ['old']],
        [2, 0, []],
        [3, 0, null],
      );
      const tags = rows.distinctBy(['id'], (r) => r.at.desc()).explode('tags');
      await expectRows(tags.rename({ tags: 'tag', id: 'at', at: 'id' }), [
        { at: 1, id: 2, tag: 'a' },
        { at: 1, id: 2, tag: null },
      ]);
      expect(await rows.distinctBy('id').count()).toBe(3);
      expect(summary(thrown(SchemaError, () => rows.rename({ id: 'at' })))).toEqual([
        'ambiguous_column at',
      ]);
      expect(summary(thrown(SchemaError, () => rows.explode('id')))).toEqual(['type_mismatch id']);
    });

    test('a join on other names, or on a condition', async () => {
      const [left, right] = [
        await table('ref INT', [1], [2]),
        await table('key INT, v INT', [2, 5], [3, 6]),
      ];
      const cells = async (options) =>
        (await left.join(right, options).collect())
          .map((row) => JSON.stringify(row))
          .sort()
          .join();
      const on = { ref: 'key' };
      expect(await cells({ on, type: 'right' })).toBe('{"ref":2,"v":5},{"ref":3,"v":6}');
      expect(await cells({ on, type: 'rightAnti' })).toBe('{"key":3,"v":6}');
      const isAfter = (l, r) => l.ref.gte(r.key);
      expect(await cells({ on: isAfter, type: 'left' })).toBe(
        '{"ref":1,"key":null,"v":null},{"ref":2,"key":2,"v":5}',
      );
      expect(await cells({ on: isAfter, type: 'rightAnti' })).toBe('{"key":3,"v":6}');
    });

    test('args reach each kind of function, and must be JSON', async () => {
      const log = folderWith({ log: '' })('log');
      const rows = await engine.db.from(foos(1, 2), FooEncoder);
      const args = { by: 10, log };
      const added = rows.map(jobs.addArgs, FooEncoder, { args });
      args.by = 0;
      expect(
        thrown(TypeError, () => rows.filter(jobs.same, { args: { at: [new Date()] } })).message,
      ).toContain('args.at.0 must be JSON');
      await added.forEachBatch(jobs.logAll, { args });
      expect(readFileSync(log, 'utf8').trim().split('\n').sort()).toEqual(['11', '12']);
    });

    test('groups by several keys are reduced across batches', async () => {
      const many = await engine.db
        .sql`select 1 as a, id % 2 as x, nullif(id % 3, 0) as y from range(30000) t(id)`;
      const sums = many.groupByKey('y', 'x').reduceGroups(jobs.addUp, { args: 2 });
      await expectRows(
        sums.groupByKey('y', 'x').mapGroups(jobs.keyAndFirst, FooEncoder),
        [',0', ',1', '1,0', '1,1', '2,0', '2,1'].map((b) => ({ a: 9999, b })),
      );
    });
  });

  describe('views', () => {
    test('keep the rows that JavaScript gave, for every query', async () => {
      const { db } = engine;
      const rows = (await db.from(foos(1, 2), FooEncoder)).map(jobs.addOne, FooEncoder);
      const refused = await rejected(
        TypeError,
        db.sql`create temporary view v as select * from ${rows}`,
      );
      expect(refused.message).toContain('createView');
      await rows.where(({ b }) => b.ne('b1')).createView('kept');
      const query = await db.sql`select a from kept`;
      expect(await Promise.all([1, 2, 3].map(() => query.collect()))).toEqual(
        Array(3).fill([{ a: 3 }]),
      );
      await expectRows(await db.table('kept', FooEncoder), [{ a: 3, b: 'b2' }]);
      await rejected(QueryError, query.createView('kept'));
      await db.sql`drop view kept`;
      await Promise.all([1, 2, 3].map(() => rejected(QueryError, db.sql`select a from kept`)));
    });

    test('hide no table that is made later', async () => {
      const { db } = engine;
      const rows = await db.from(foos(1), FooEncoder);
      await rows.createView('taken');
      for (const write of [
        () => rows.saveAsTable('Taken', { ifExists: 'replace' }),
        () => rows.saveAsTable(['taken'], { ifExists: 'append' }),
        () => db.sql`create table if not exists taken as select 1 as a`,
      ])
        expect((await rejected(QueryError, write())).message).toContain('would hide the table');
    });

    test('do not round the values of a file that was replaced', async () => {
      const path = folderWith()('a.parquet');
      await writeRows(path, [{ a: 1 }], rowEncoder('a INT'));
      await (await engine.db.read(path)).createView('replaced');
      const query = await engine.db.sql`select a from replaced`;
      await expectRows(query, [{ a: 1 }]);
      await writeRows(path, [{ a: 1.5 }], rowEncoder('a DOUBLE'), { ifExists: 'replace' });
      await rejected(SchemaError, (await engine.db.table(['replaced'])).collect());
      await rejected(SchemaError, query.collect());
    });
  });

  describe('sources', () => {
    test('a column with no values goes with any type, until it has some', async () => {
      const path = folderWith({ 'empty.csv': 'a,b\n' })('empty.csv');
      const [empty, rows] = [await engine.db.read(path), await engine.db.from(foos(1), FooEncoder)];
      const joined = rows.join(empty.select('a'), { on: 'a', type: 'full' });
      await expectRows(
        joined.union(empty).union(empty.union(rows).as(FooEncoder)).cache(),
        foos(1, 1),
      );
      const totals = empty
        .where(({ a }) => a.gt(1))
        .groupBy()
        .agg(({ a }) => ({ n: count(), sum: a.sum() }));
      await expectRows(totals, [{ n: 0, sum: null }]);
      writeFileSync(path, 'a,b\n1,x\n');
      expect((await rejected(ValueError, joined.collect())).message).toContain(
        'call db.read again',
      );
    });

    test("JSON's first record is checked at once, and a missing path is ENOENT", async () => {
      const path = folderWith({
        'junk.jsonl': 'junk\n',
        'other.json': '[{"c": 1}]',
        'late.jsonl': '{"a": 1, "b": ""}\njunk\n',
      });
      const read = (name, options) => engine.db.read(path(name), FooEncoder, options);
      await rejected(FormatError, read('junk.jsonl'));
      expect((await rejected(ValueError, read('other.json'))).file).toContain('other.json');
      await read('junk.jsonl', { mode: 'dropmalformed' });
      await read('late.jsonl');
      expect((await rejected(Error, read('none.csv'))).code).toBe('ENOENT');
      expect((await rejected(FormatError, read('*.csv'))).message).toContain('no file matches');
    });
  });
}
