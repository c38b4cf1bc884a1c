// What only DuckDB's side does, and what is refused before any engine is asked.
import { expect, onTestFinished, test, vi, describe } from 'vitest';
import { createEncoder } from '#encoder';
import { QueryError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { connect, count } from 'rowsmith/dataset';
import { FooEncoder as BeanEncoder } from '../../fixtures/models/classes.encoders.js';
import { SaleEncoder } from '../../fixtures/models/sales.encoders.js';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { rejected, summary, thrown } from '../support/errors.js';
import { folderWith } from '../support/files.js';
import { SALES, expectRows, foos, opened } from './support.js';

const engine = opened();

describe('a mistake in an expression', () => {
  test.each([
    [(d) => d.where((s) => s.qty.gt(1) && s.isGift), TypeError, /\.and\(\)/],
    [(d) => d.where((s) => s.isGift && s.qty.gt(1)), TypeError, /\.and\(\)/],
    [(d) => d.where((s) => s.qty.gt(Math.abs(1)) || s.qty.lt(0)), TypeError, /\.or\(\)/],
    [(d) => d.where(({ isGift, qty }) => isGift || qty.lt(0)), TypeError, /\.or\(\)/],
    [(d) => d.select((s) => ({ v: s.isGift && s.qty })), TypeError, /\.and\(\)/],
    [(d) => d.select((s) => ({ v: s.qty.gt(1) ? 1 : 0 })), TypeError, /\.and\(\)/],
    [(d) => d.select((s) => ({ v: !s.isGift })), TypeError, /\.not\(\)/],
    [(d) => d.select((s) => ({ v: s.buyer.age ?? 0 })), TypeError, /\.coalesce\(\)/],
    [(d) => d.where((s) => s.saleId.eq(s.weight)), SchemaError, /toNumber/],
    [(d) => d.where((s) => s.qty > 1), TypeError, /\.gt\(\)/],
    [(d) => d.where((s) => !s.isGift), TypeError, /\.not\(\)/],
    [(d) => d.where((s) => s.weight.eq(null)), TypeError, /\.isNull\(\)/],
    [(d) => d.where((s) => s.qyt.gt(1)), SchemaError, /did you mean qty/],
    [(d) => d.where((s) => s.buyer.fullname.eq('')), SchemaError, /buyer\.fullname.*fullName/],
    [(d) => d.where((s) => s.qty), SchemaError, /expected a condition/],
    [(d) => d.where((s) => s.qty.eq(s.country)), SchemaError, /INT does not go with STRING/],
    [(d) => d.where((s) => s.qty.gt('1')), ValueError, /qty: expected a whole number/],
    [(d) => d.select((s) => ({ v: s.price.mul(s.weight) })), SchemaError, /toNumber/],
    [(d) => d.select((s) => ({ v: s.saleId.add(s.weight) })), SchemaError, /toNumber/],
    [(d) => d.select(() => ({ v: count() })), SchemaError, /groupBy/],
    [(d) => d.groupBy().agg((s) => ({ v: s.qty })), SchemaError, /inside an aggregate/],
    [(d) => d.groupBy().agg((s) => ({ v: s.qty.max().sum() })), SchemaError, /inside another/],
    [(d) => d.groupBy('qty').agg(() => ({ qty: count() })), SchemaError, /two fields/],
    [(d) => d.orderBy('buyer'), SchemaError, /STRUCT/],
    [
      (d) => d.where((a) => (d.where((b) => b.qty.eq(a.qty)), a.isGift)),
      TypeError,
      /only in the callback/,
    ],
    [(d) => d.join(d, { on: ['qty'], how: 'left' }), TypeError, /no option how/],
    [(d) => d.join(d, {}), TypeError, /needs keys/],
    [(d) => d.limit(-1), TypeError, /number of rows/],
  ])('%s', async (misuse, type, message) => {
    const sales = await engine.db.from(SALES, SaleEncoder);
    expect(thrown(type, () => misuse(sales)).message).toMatch(message);
  });

  test("is not seen in the program's own conditions", async () => {
    const sales = await engine.db.from(SALES, SaleEncoder);
    const [wanted, isGift] = [{ isGift: true, least: 0 }, true];
    const chosen = sales.where((s) =>
      (wanted.isGift && isGift ? s.isGift : s.isGift.not())
        .and(s.qty.gt(Number(wanted.least) || 3))
        .or(s.note.eq('.eq() || ')),
    );
    expect(await chosen.count()).toBe(1);
  });

  test('a bean is opaque', async () => {
    const beans = (await engine.db.from(foos(1), FooEncoder)).as(BeanEncoder);
    expect(thrown(SchemaError, () => beans.where((foo) => foo.a.gt(0))).message).toMatch(/class/);
  });
});

test('take reads only the start of a file, through filters and functions', async () => {
  const path = folderWith({ 'x.csv': `a,b\n${'1,text\n'.repeat(500_000)}broken,row\n` })('x.csv');
  const map = vi.fn((foo) => foo);
  const rows = (await engine.db.read(path, FooEncoder))
    .where(({ a }) => a.eq(1))
    .map(map, FooEncoder);
  expect(map).not.toHaveBeenCalled();
  expect(await rows.select('b').take(3)).toHaveLength(3);
  expect(await rows.limit(5).count()).toBe(5);
  expect(map.mock.calls.length).toBeLessThan(10_000);
  await rejected(ValueError, rows.count());
});

test('no table is left behind by an action, however it ends', async () => {
  const db = await connect();
  onTestFinished(() => db.close());
  const rows = (await db.sql`select id::int as a, 'x' as b from range(50000) t(id)`).filter(
    ({ a }) => {
      if (a === 40_000) throw new Error('stop');
      return true;
    },
  );
  await rows.where(({ a }) => a.gt(0)).take(1);
  await rows.limit(10).distinct().collect();
  await rejected(QueryError, rows.distinct().collect());
  await rejected(QueryError, rows.cache().collect());
  await expectRows(await db.sql`select table_name from duckdb_tables()`, []);
});

test("an exception is the QueryError's cause", async () => {
  const cause = new RangeError('mine');
  const rows = (await engine.db.from(foos(1), FooEncoder)).filter(() => {
    throw cause;
  });
  expect((await rejected(QueryError, rows.collect())).cause).toBe(cause);
});

test('tables last in a file, under any name', async () => {
  const file = folderWith()('shop.duckdb');
  const name = 'a "b".c; --';
  const [first, second] = [await connect(file), await connect(file)];
  await (await first.from(SALES, SaleEncoder)).saveAsTable(name);
  await first.close();
  expect(await (await second.table(['main', name])).count()).toBe(4);
  await second.close();
  const again = await connect(file, { config: { access_mode: 'read_only' } });
  onTestFinished(() => again.close());
  await expectRows((await again.table(name, SaleEncoder)).cache(), SALES);
});

test('closing ends the queries that are running or paused', async () => {
  const db = await connect();
  const endless = await db.sql`select * from range(1000000000000)`;
  const paused = endless.values();
  await paused.next();
  const counting = rejected(
    QueryError,
    endless.where(({ range }) => range.mul(2n).eq(range.sub(1n))).count(),
  );
  await db.close();
  expect((await counting).message).toMatch(/closed/);
  await rejected(QueryError, endless.take(1));
  await rejected(TypeError, engine.db.sql`select * from ${endless}`);
});

test("DuckDB's own types are cast", async () => {
  const rows = await engine.db
    .sql`select 255::utinyint as u, 'a'::enum('a') as e, [1, 2]::int[2] as fixed,
    '00000000-0000-0000-0000-000000000001'::uuid as id`;
  await expectRows(rows, [
    { u: 255, e: 'a', fixed: [1, 2], id: '00000000-0000-0000-0000-000000000001' },
  ]);
});

test('a struct whose names differ only in case is refused', async () => {
  const error = await rejected(
    SchemaError,
    engine.db.from([], rowEncoder('s STRUCT<id: INT, ID: INT>')),
  );
  expect(summary(error)).toEqual(['ambiguous_column ID']);
});

test('show prints a table, and no control character', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  onTestFinished(() => log.mockRestore());
  await (await engine.db.from([{ a: 10, b: '\x1b\n' }, ...foos(2)], FooEncoder)).show(1);
  expect(log.mock.calls[0][0].split('\n')).toEqual([
    '+----+--------+',
    '| a  | b      |',
    '+----+--------+',
    '| 10 | \\x1B\\n |',
    '+----+--------+',
    'there are more rows',
  ]);
});

test('a password in a URL is in no error', async () => {
  const url = 'mysql://me:hunter2@127.0.0.1/db';
  for (const attempt of [
    connect(url),
    connect(' sc://127.0.0.1:1/;token=hunter2'),
    engine.db.read('jdbc:postgresql://127.0.0.1/db?password=hunter2'),
    engine.db.read(url),
    engine.db.read('postgres://me:hunter2@[/db', { table: 't' }),
  ]) {
    expect((await rejected(TypeError, attempt)).stack).not.toContain('hunter2');
  }
});

test('nanoseconds in Parquet are floored for a Date, and refused for an IsoInstant', async () => {
  const path = folderWith()('nanos.parquet');
  await engine.db.sql`copy (select '2024-02-29 00:00:00.000999999'::timestamp_ns as at) to ${path}`;
  const dated = createEncoder('T', {
    kind: 'struct',
    fields: [{ key: 'at', shape: { kind: 'date' } }],
  });
  await expectRows(await engine.db.read(path, dated), [{ at: new Date('2024-02-29') }]);
  await rejected(ValueError, (await engine.db.read(path, rowEncoder('at TIMESTAMP'))).collect());
});

test('an abort ends a read whose rows are all dropped', async () => {
  const path = folderWith({ 'x.csv': `a,b\n${'1,text\n'.repeat(500_000)}` })('x.csv');
  const controller = new AbortController();
  const keep = vi.fn(() => (controller.abort(), false));
  const rows = (await engine.db.read(path, FooEncoder)).filter(keep);
  await expect(rows.collect({ signal: controller.signal })).rejects.toThrow(/aborted/);
  expect(keep.mock.calls.length).toBeLessThan(100_000);
});

test('a spread row keeps its columns', async () => {
  const sales = await engine.db.from(SALES, SaleEncoder);
  expect(sales.select((s) => ({ ...s })).schema).toEqual(sales.schema);
});

test('a setting holds on every connection, and a transaction is refused', async () => {
  const db = await connect();
  onTestFinished(() => db.close());
  await db.sql`create schema s`;
  await db.sql`create table t as select 1 as n`;
  await db.sql`create table s.t as select 2 as n`;
  await db.sql`use s`;
  await db.sql`checkpoint`;
  const rows = await db.table('t');
  expect(await Promise.all([1, 2, 3].map(() => rows.collect()))).toEqual(Array(3).fill([{ n: 2 }]));
  await rejected(TypeError, db.sql`begin`);
  await rejected(TypeError, db.sql`select ${1}, $1`);
});

test("a table's collation and coarse timestamps change no value", async () => {
  const { db } = engine;
  await db.sql`create table odd (k varchar collate nocase, t timestamp_s)`;
  await db.sql`insert into odd (k) values ('a'), ('A'), ('a'), ('A')`;
  const rows = await db.table('odd');
  const sizes = rows.groupByKey('k').mapGroups((b, all) => ({ a: all.length, b }), FooEncoder);
  await expectRows(sizes, [
    { a: 2, b: 'a' },
    { a: 2, b: 'A' },
  ]);
  expect(await rows.distinct().count()).toBe(2);
  await rejected(SchemaError, rows.saveAsTable('odd', { ifExists: 'append' }));
});

test('an action that waits for a cache can be cancelled', async () => {
  let open;
  const gate = new Promise((resolve) => (open = resolve));
  const rows = await engine.db.from(foos(1), FooEncoder);
  const cached = rows.mapBatches((all) => gate.then(() => all), FooEncoder).cache();
  const filling = cached.count();
  await expect(cached.count({ signal: AbortSignal.timeout(20) })).rejects.toThrow(/timeout/);
  open();
  expect(await filling).toBe(1);
});

test('an async function that never ends is left behind by an abort', async () => {
  const stalled = (await engine.db.from(foos(1), FooEncoder)).mapBatches(
    () => new Promise(() => 0),
    FooEncoder,
  );
  await expect(stalled.collect({ signal: AbortSignal.timeout(50) })).rejects.toThrow(/timeout/);
});
