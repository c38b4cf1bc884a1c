// Nothing is changed or lost silently: by a write that fails, a source that changes, or a setting.
import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { QueryError, SchemaError, rowEncoder } from 'rowsmith';
import { readRows, writeRows } from 'rowsmith/files';
import { FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import { rejected, summary } from '../../support/errors.js';
import { folderWith } from '../../support/files.js';
import * as jobs from '../jobs.js';
import { expectRows, foos } from '../support.js';

const REPLACE = { ifExists: 'replace' };

export function describeIntegrity(engine) {
  const from = (...numbers) => engine.db.from(foos(...numbers), FooEncoder);
  const overflowing = async () =>
    (await from(0, 1)).select(({ a, b }) => ({ a: a.add(2 ** 31 - 1), b }));

  test('an object that is reused gives each of its states', async () => {
    function* reusing() {
      const row = { a: 0, b: '' };
      for (const foo of foos(1, 2, 3)) yield Object.assign(row, foo);
    }
    const rows = await engine.db.from(reusing(), FooEncoder);
    await expectRows(rows, foos(1, 2, 3));
    await expectRows(rows.map(jobs.inOneObject, FooEncoder), foos(1, 2, 3));
  });

  test('the parts of an append that was killed halfway are not read', async () => {
    const path = folderWith()('t');
    const options = { format: 'parquet', partitionBy: ['a'], ifExists: 'append' };
    await writeRows(path, foos(1, 2), FooEncoder, options);
    await writeRows(path, foos(3, 4), FooEncoder, options);
    writeFileSync(`${path}/_pending-${readdirSync(`${path}/a=3`)[0]}`, '');
    await expectRows(await engine.db.read(path, FooEncoder), foos(1, 2));
  });

  describe('a write that fails', () => {
    test('leaves nothing in the way of the next, and keeps the old rows', async () => {
      const path = folderWith();
      await rejected(QueryError, (await overflowing()).write(path('t.parquet/')));
      expect(readdirSync(path())).toEqual([]);
      await (await from(1)).write(path('t.parquet/'));
      const files = readdirSync(path(), { recursive: true });
      for (const ifExists of ['replace', 'append'])
        await rejected(QueryError, (await overflowing()).write(path('t.parquet/'), { ifExists }));
      expect(readdirSync(path(), { recursive: true })).toEqual(files);
      expect(await readRows(path('t.parquet'), FooEncoder)).toEqual(foos(1));
    });

    test('leaves no table, nor anything in the way of one', async () => {
      await rejected(QueryError, (await overflowing()).saveAsTable('retried'));
      await (await from(1)).saveAsTable('retried');
      await expectRows(await engine.db.table('retried'), foos(1));
      await engine.db.sql`drop table retried`;
    });

    test('by an abort, at any time, has stored nothing', async () => {
      const rows = await from(1);
      await rows.saveAsTable('aborted');
      const path = folderWith()('t.parquet/');
      await rows.write(path);
      const places = [
        [(options) => rows.saveAsTable('aborted', options), () => engine.db.table('aborted')],
        [(options) => rows.write(path, options), () => engine.db.read(path)],
      ];
      const abortAfter = (turns) => {
        const controller = new AbortController();
        const wait = (left) => (left > 0 ? setImmediate(wait, left - 1) : controller.abort());
        if (engine.isSpark) setTimeout(wait, turns, 0);
        else wait(turns);
        return controller.signal;
      };
      for (const [write, read] of places) {
        let stored = 1;
        // Ever later, until the write has been too quick for it several times.
        for (
          let turns = 1;
          stored < (engine.isSpark ? 3 : 20);
          turns *= engine.isSpark ? 1.8 : 1.03
        ) {
          const signal = abortAfter(turns);
          await write({ ifExists: 'append', signal }).then(
            () => stored++,
            (error) => expect(error).toBe(signal.reason),
          );
        }
        expect(await (await read()).count()).toBe(stored);
      }
      await engine.db.sql`drop table aborted`;
    });
  });

  describe('a source that is replaced after it was read', () => {
    const store = (path, ddl, row) => writeRows(path, [row], rowEncoder(ddl), REPLACE);

    test('is bound again, if it is a file', async () => {
      const path = folderWith()('a.parquet');
      await store(path, 'a INT', { a: 1 });
      const untyped = await engine.db.read(path);
      const doubles = await engine.db.read(path, rowEncoder('a DOUBLE'));
      const bySql = await engine.db.sql`select a from ${doubles}`;
      await store(path, 'b STRING, a DOUBLE', { b: 'b', a: 1.5 });
      for (const rows of [doubles.union(doubles).distinct(), bySql])
        await expectRows(rows, [{ a: 1.5 }]);
      await rejected(SchemaError, untyped.collect());
      await rejected(SchemaError, untyped.cache().saveAsTable('never'));
    });

    test('fails, if one of its files is gone', async () => {
      const path = folderWith();
      for (const name of ['a.parquet', 'b.parquet']) await store(path(name), 'a INT', { a: 1 });
      const rows = await engine.db.read(path());
      rmSync(path('b.parquet'));
      await rejected(QueryError, rows.collect());
    });

    test('is refused, if it is a table with other types', async () => {
      const { db } = engine;
      const save = async (ddl, row) =>
        (await db.from([row], rowEncoder(ddl))).saveAsTable('altered', REPLACE);
      await save('a INT', { a: 1 });
      const datasets = [await db.table('altered'), await db.sql`select max(a) as a from altered`];
      await save('b STRING, a BIGINT', { b: 'b', a: 2n });
      for (const rows of datasets) await expectRows(rows, [{ a: 2 }]);
      await save('a DOUBLE', { a: 1.5 });
      for (const rows of datasets)
        expect(summary(await rejected(SchemaError, rows.collect()))).toEqual(['type_mismatch a']);
      await db.sql`drop table altered`;
    });
  });

  test('a cache keeps its rows when its source is replaced', async () => {
    const path = folderWith()('t.parquet/');
    await writeRows(path, foos(1, 2), FooEncoder);
    await (await from(1, 2)).saveAsTable('cached');
    const sources = [await engine.db.read(path, FooEncoder), await engine.db.table('cached')];
    const caches = sources.map((rows) => rows.cache());
    for (const cached of caches) expect(await cached.count()).toBe(2);
    await (await from(3)).write(path, REPLACE);
    await (await from(3)).saveAsTable('cached', REPLACE);
    for (const cached of caches) await expectRows(cached, foos(1, 2));
    await engine.db.sql`drop table cached`;
  });

  test.each([
    ['a sort', (rows) => rows.orderBy('a')],
    ['a self-join', (rows) => rows.join(rows.select('a'), { on: 'a' })],
    ['a union with a step of its own', (rows) => rows.union(rows.map(jobs.addOne, FooEncoder))],
    [
      'a cross join',
      async (rows) => rows.join(await engine.db.sql`select * from range(9)`, { type: 'cross' }),
    ],
    [
      'SQL',
      (rows) =>
        engine.db
          .sql`with t as (select * from ${rows}) select * from t union all select * from t order by a`,
    ],
  ])('a step runs once under %s', async (_, use) => {
    const log = folderWith({ log: '' })('log');
    const source = await (engine.isSpark
      ? engine.db.sql`select int(id) as a, ${log} as b from range(0, 4, 1, 2)`
      : engine.db.sql`select id::int as a, ${log} as b from range(4) t(id)`);
    await (await use(source.as(FooEncoder).map(jobs.noted, FooEncoder))).collect();
    expect(readFileSync(log, 'utf8').split('\n').slice(0, -1)).toHaveLength(4);
  });

  test('what a call was given may be changed as soon as it returns', async () => {
    const { db } = engine;
    const path = folderWith({ 'a.csv': 'a;b\n1;b1\n' });
    const [rows, bytes, options, keys] = [foos(1, 2), Uint8Array.of(1), { sep: ';' }, ['b']];
    const made = Promise.all([
      db.from(rows, FooEncoder),
      db.sql`select hex(${bytes}) as hex`,
      db.read(path('a.csv'), FooEncoder, options),
    ]);
    [rows[0].a, rows.length, bytes[0], options.sep] = [9, 0, 9, ','];
    const [copy, hex, read] = await made;
    const writing = copy.write(path('t.parquet'), { partitionBy: keys });
    keys.length = 0;
    await writing;
    await expectRows(copy, foos(1, 2));
    await expectRows(hex, [{ hex: '01' }]);
    await expectRows(read, foos(1));
    expect(readdirSync(path('t.parquet'))).toContain('b=b1');
  });

  test('a URL is never taken for a local path', async () => {
    const rows = await from(1);
    for (const url of ['nosuch://a/b.csv', 'nosuch:/a/b.csv', new URL('nosuch:b.csv')]) {
      await expect(rows.write(url)).rejects.toThrow(/nosuch/);
      await expect(engine.db.read(url)).rejects.toThrow(/nosuch/);
      await expect(engine.db.readStream(url, FooEncoder)).rejects.toThrow(/nosuch/);
    }
    expect(readdirSync('.').filter((name) => name.startsWith('nosuch'))).toEqual([]);
  });

  test('db.sql cannot change a setting that results rest on', async () => {
    const { db } = engine;
    await expect(db.sql`set time zone 'Asia/Tokyo'`).rejects.toThrow(/timeZone (must|cannot) be/i);
    const local = await db.sql`select cast(${new Date(0)} as string) as t`;
    expect((await local.collect())[0].t).toMatch(/^1970-01-01 00:00:00/);
  });
}
