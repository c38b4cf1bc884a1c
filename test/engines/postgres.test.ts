import { deepStrictEqual } from 'node:assert';
import { inspect } from 'node:util';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { createEncoder } from '#encoder';
import { QueryError, SchemaError, ValueError, formatSchema, rowEncoder } from 'rowsmith';
import { insert, query } from 'rowsmith/postgres';
import { SaleEncoder } from '../../fixtures/models/sales.encoders.js';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { POSTGRES } from '../databases/support.js';
import { SmallFooEncoder } from '../dataset/jobs.js';
import { SALES, expectRows, foos, opened, sorted } from '../dataset/support.js';
import { rejected, summary } from '../support/errors.js';

const url = POSTGRES.url;
const client = new pg.Client(inject('postgres'));
beforeAll(() => client.connect());
afterAll(() => client.end());

describe.each([
  ['duckdb', undefined],
  ['spark', inject('sparkUrl')],
])('%s', (schema, target) => {
  const engine = opened(target);
  beforeAll(() => client.query(`create schema ${schema}`));

  test('writes a table under any name, and reads it with its filters and columns pushed', async () => {
    const table = [schema, `sa"le's ?{x}`];
    await (await engine.db.from(SALES, SaleEncoder)).write(url, { table });
    deepStrictEqual(
      sorted(await query(client, `table ${schema}."sa""le's ?{x}"`, SaleEncoder)),
      sorted(SALES),
    );
    const sales = await engine.db.read(url, SaleEncoder, { table });
    await expectRows(sales, SALES);
    expect(await sales.count()).toBe(4);

    const few = sales
      .where((s) => s.qty.lt(4).and(s.note.eq(SALES[0].note.value).or(s.note.gt('A'))))
      .select('price');
    await expectRows(few, [{ price: '19.90' }, { price: '-7.25' }]);
    const plan = await few.explain();
    expect(plan).toMatch(/WHERE \("qty" < .*"note" COLLATE "C" >/s);
    expect(plan).not.toMatch(/sold_at|buyer/);
    expect(plan).not.toContain(inject('postgres').password);
  });

  test('a refined encoder holds, also for a column that the query does not need', async () => {
    const [table, refusal] = [[schema, 'refined'], 'a is too large'];
    await (await engine.db.from(foos(1, 3), FooEncoder)).write(url, { table });
    const rows = await engine.db.read(url, SmallFooEncoder, { table });
    await expect(rows.select('b').collect()).rejects.toThrow(refusal);
    await expect(query(client, `table ${schema}.refined`, SmallFooEncoder)).rejects.toThrow(
      refusal,
    );
    await expect(insert(client, table, foos(4), SmallFooEncoder)).rejects.toThrow(refusal);
  });

  test('a write is all or nothing, in each mode', async () => {
    const table = [schema, 'foos'];
    const stored = () => query(client, `table ${schema}.foos order by a`, FooEncoder);
    const good = await engine.db.from(foos(1), FooEncoder);
    const bad = good.union(
      (await engine.db.sql`select cast(null as int) as a, '' as b`).as(FooEncoder),
    );
    await good.write(url, { table });
    expect((await rejected(QueryError, good.write(url, { table }))).message).toMatch(/exists/);
    for (const ifExists of ['append', 'replace'])
      await rejected(ValueError, bad.write(url, { table, ifExists }));
    await good.write(url, { table, ifExists: 'append' });
    expect(await stored()).toEqual(foos(1, 1));
    await (
      await engine.db.read(url, FooEncoder, { table })
    )
      .distinct()
      .write(url, { table, ifExists: 'replace' });
    expect(await stored()).toEqual(foos(1));
    const { rows } = await client.query(`select 1 from pg_tables where tablename like 'rowsmith%'`);
    expect(rows).toEqual([]);
  });

  test("a query's columns are checked, and keep every digit", async () => {
    const missing = engine.db.read(url, FooEncoder, { query: 'select 1 as a where false' });
    expect(summary(await rejected(SchemaError, missing))).toEqual(['missing_column b']);

    const text = `select 1.00000000000000000000001 as n, 1.5::numeric(4,2) as d, '{"a": 1}'::jsonb as j, true as t,
      '0044-03-15 BC'::date as day, array[1, null] as list, 'x'::char(3) as c, 0.1::float8 as f;`;
    const rows = await engine.db.read(url, { query: text });
    expect(formatSchema(rows.schema, 'ddl')).toBe(
      'n STRING,d DECIMAL(4,2),j STRING,t BOOLEAN,day DATE,list ARRAY<INT>,c STRING,f DOUBLE',
    );
    await expectRows(rows, [
      {
        n: '1.00000000000000000000001',
        d: '1.50',
        j: '{"a": 1}',
        t: true,
        day: '-000043-03-15',
        list: [1, null],
        c: 'x  ',
        f: 0.1,
      },
    ]);
    const narrow = await engine.db.read(url, rowEncoder('n DECIMAL(38,18)'), { query: text });
    expect(summary(await rejected(ValueError, narrow.collect()))).toEqual(['inexact n']);
  });

  test('JSON that is copied without an encoder stays what it was', async () => {
    await client.query(`create table ${schema}.docs (b jsonb, j json, list jsonb[]);
      insert into ${schema}.docs select v::jsonb, v::json, array[v::jsonb]
      from unnest(array['{"n":  9007199254740993, "z": -0.0}', '"{}"', 'null', '5', null]) v`);
    const stored = async (table) =>
      (
        await client.query(
          `select d::text, pg_typeof(b)::text from ${schema}.${table} d order by 1`,
        )
      ).rows;
    const docs = await engine.db.read(url, { table: [schema, 'docs'] });
    const copy = docs.select('b', 'j', 'list');
    await copy.write(url, { table: [schema, 'copy'] });
    expect(await stored('copy')).toEqual(await stored('docs'));
    await client.query(`truncate ${schema}.copy`);
    await docs.write(url, { table: [schema, 'copy'], ifExists: 'append' });
    expect(await stored('copy')).toEqual(await stored('docs'));
  });

  test('a pushed filter sees the same microseconds as the engine', async () => {
    const dated = createEncoder('T', {
      kind: 'struct',
      fields: [{ key: 'at', shape: { kind: 'date' } }],
    });
    const rows = await engine.db.read(url, dated, {
      query: `select '1970-01-01 00:00:00.0005Z'::timestamptz as at`,
    });
    await expectRows(
      rows.where(({ at }) => at.gt(new Date(0))),
      [{ at: new Date(0) }],
    );
  });

  test('a long list is pushed as one array', async () => {
    const odd = ['a"b', 'c\\', 'NULL', ' {d,e} '];
    const table = [schema, 'listed'];
    const rows = [...odd, 'f'].map((b, a) => ({ a, b }));
    await (await engine.db.from(rows, FooEncoder)).write(url, { table });
    const ids = Array.from({ length: 70_000 }, (_, at) => at + 1);
    const found = (await engine.db.read(url, FooEncoder, { table })).where(({ a, b }) =>
      a.isIn(ids).and(b.isIn(ids.map((id) => odd[id % 4]))),
    );
    await expectRows(found, rows.slice(1, 4));
    if (!target) expect(await found.explain()).toMatch(/"a" = ANY .*"b" = ANY /);
  });

  if (!target) {
    test('an abort stops the query on the server', async () => {
      const slow = await engine.db.read(url, { query: 'select pg_sleep(600)::text as done' });
      const sleepers = async () =>
        (await client.query(`select from pg_stat_activity where wait_event = 'PgSleep'`)).rowCount;
      const controller = new AbortController();
      const reading = expect(slow.collect({ signal: controller.signal })).rejects.toThrow(
        /aborted/,
      );
      await expect.poll(sleepers, { timeout: 60_000 }).toBe(1);
      controller.abort();
      await reading;
      await expect.poll(sleepers, { timeout: 60_000 }).toBe(0);
    });
  }

  test('a wrong password is an error that does not show it', async () => {
    const wrong = Object.assign(new URL(url), { password: 'hunter2' });
    const error = await rejected(QueryError, engine.db.read(wrong, { table: 't' }));
    expect(error.message).toMatch(/authentication/);
    expect(inspect(error, { depth: null })).not.toContain('hunter2');
  });
});
