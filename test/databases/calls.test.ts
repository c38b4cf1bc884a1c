// What `query`, `queryBatches`, `insert` and `createTable` promise on every server.
import { describe, expect, onTestFinished, test } from 'vitest';
import { QueryError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { rejected, summary } from '../support/errors.js';
import { gather } from './postgres/support.js';
import { DATABASES, connect, flat, withOptionals } from './support.js';

const A = rowEncoder('a INT NOT NULL');
const FOO = rowEncoder('a INT NOT NULL, b STRING NOT NULL');
const series = (length) => Array.from({ length }, (_, a) => ({ a }));
const ALL = 'select a from t order by a';

describe.each(DATABASES)('$name', (database) => {
  const { createTable, insert, query, queryBatches, upsert } = database.api;

  describe.each(['client', 'pool', 'transaction'])('with a %s', (kind) => {
    async function open() {
      const { client, pool, rows, count, config } = await connect(database);
      await rows('create table t (a int primary key)');
      if (kind === 'transaction') await rows('begin');
      /** What another session sees, once any transaction of the test's is committed. */
      async function committed() {
        if (kind === 'transaction') await rows('commit');
        const other = await database.client(config);
        const [[found]] = await database.rows(other, 'select count(*) from t');
        await other.end();
        return Number(found);
      }
      return { db: kind === 'pool' ? pool : client, client, rows, count, committed };
    }

    test('columns are checked when there are no rows', async () => {
      const { db } = await open();
      for (const read of [query, (...args) => gather(queryBatches(...args))]) {
        const missing = await rejected(SchemaError, read(db, ALL, FOO));
        const mismatch = await rejected(SchemaError, read(db, ALL, rowEncoder('a DATE')));
        expect([missing, mismatch].flatMap(summary)).toEqual([
          'missing_column b',
          'type_mismatch a',
        ]);
        expect(await read(db, ALL, A)).toEqual([]);
      }
      const refusal = await rejected(SchemaError, insert(db, 't', [], FOO));
      expect(summary(refusal)).toEqual(['missing_column b']);
    });

    test('insert is all or nothing, over many statements', async () => {
      const { db, committed } = await open();
      const many = series(40_000);
      const bad = await rejected(ValueError, insert(db, 't', [...many, { a: 0.5 }], A));
      expect(bad.row).toBe(40_000);
      await rejected(QueryError, insert(db, 't', [...many, { a: 7 }], A));
      async function* failing() {
        yield* many;
        throw new RangeError('the source failed');
      }
      await rejected(RangeError, insert(db, 't', failing(), A));
      await insert(db, 't', series(3).values(), A);
      expect(await committed()).toBe(3);
    });

    test('queryBatches gives every row, and frees the connection however it ends', async () => {
      const { db } = await open();
      await insert(db, 't', series(30_000), A);
      const sql = `select a from t where a < ${database.marker(1)} order by a;`;
      const batches = await gather(queryBatches(db, sql, A, { params: [10_000] }));
      expect(batches.map(({ length }) => length)).toEqual([5000, 5000]);
      expect(batches.flat()).toEqual(series(10_000));
      for await (const batch of queryBatches(db, ALL, A)) if (batch.length > 0) break;
      const withNull = 'select nullif(a, 6000) as a from t order by t.a';
      expect((await rejected(ValueError, gather(queryBatches(db, withNull, A)))).row).toBe(6000);
      await rejected(QueryError, gather(queryBatches(db, 'select a from nowhere', A)));
      expect(await query(db, 'select a from t where a = 1', A)).toEqual([{ a: 1 }]);
    });

    test('inserts that overlap succeed or fail each on its own', async () => {
      const { db, committed } = await open();
      const outcomes = await Promise.allSettled([
        insert(db, 't', [{ a: -1 }, { a: -1 }], A),
        insert(db, 't', series(3), A),
      ]);
      expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
      expect(await committed()).toBe(3);
    });

    test('a query whose result does not fit has written nothing', async () => {
      const { db, committed } = await open();
      await rejected(SchemaError, query(db, 'insert into t values (1)', FOO));
      await query(db, 'insert into t values (2), (3)', rowEncoder(''));
      expect(await committed()).toBe(2);
    });
  });

  test('on one connection, batches feed an insert, and a loop may write', async () => {
    const { client, rows, count } = await connect(database);
    await rows('create table t (a int primary key)');
    await insert(client, 't', series(30_000), A);
    const negatives = 'select -1 - a as a from t';
    await rows('create table u (a int)');
    await insert(client, 'u', flat(queryBatches(client, negatives, A)), A);
    for await (const batch of queryBatches(client, 'select a from u', A)) {
      await insert(client, 't', batch, A);
      await rows('select 1');
    }
    expect(await count()).toBe(60_000);
  });

  test("an insert is undone with the caller's transaction, even one that is not awaited", async () => {
    const { client, rows, count } = await connect(database);
    await rows('create table t (a int)');
    await Promise.all([rows('begin'), insert(client, 't', series(500), A), rows('rollback')]);
    expect(await count()).toBe(0);
  });

  test("the caller's statements during a call are not undone with it", async () => {
    const { client, rows, count } = await connect(database);
    await rows('create table t (a int primary key)');
    const failing = rejected(QueryError, insert(client, 't', [...series(500), { a: 1 }], A));
    for (let a = -1; a > -20; a--) await rows(`insert into t values (${a})`);
    await failing;
    expect(await count()).toBe(19);
  });

  test.each(['commit', 'rollback'])(
    'a source that sends %s never passes for done',
    async (verb) => {
      const { client, rows } = await connect(database);
      await rows('create table t (a int)');
      async function* source() {
        yield* series(100_000);
        await rows(verb);
        yield { a: -1 };
      }
      const { message } = await rejected(QueryError, insert(client, 't', source(), A));
      expect(message).toMatch(verb === 'commit' ? /is unknown/ : /rolled back|is unknown/);
      expect(await rows('select a from t where a < 0')).toEqual([]);
    },
  );

  test("an absent field gets its column's default, and a null or a 0 stays", async () => {
    const { client, rows } = await connect(database);
    await rows(`create table t (n int primary key, id ${database.counter}, a int default 7,
      b int default 8, twice int generated always as (2 * n) stored)`);
    const b = { kind: 'nullable', of: { kind: 'int' }, empty: 'null' };
    const type = withOptionals({ n: 'int', 'id?': 'int', 'a?': 'int', b, 'twice?': 'int' });
    const values = [
      { n: 1, b: null },
      { n: 2, id: 0, a: 1, b: 1 },
      { n: 3, b: 3 },
    ];
    await insert(client, 't', values, type);
    expect(await rows('select * from t order by n')).toEqual([
      [1, 1, 7, null, 2],
      [2, 0, 1, 1, 4],
      [3, expect.toSatisfy((id) => id > 1), 7, 3, 6],
    ]);
  });

  test.each([
    ['smallint', 'INT', 70_000],
    ['int not null', 'INT', null],
    [database.counter, 'INT', null],
  ])("the server's refusal for a %s names the row and the field", async (column, type, value) => {
    const { client, rows } = await connect(database);
    await rows(`create table t (a int, b ${column})`);
    for (const length of [5, 20_005]) {
      const values = series(length).map(({ a }) => ({ a, b: a === length - 2 ? value : a + 1 }));
      const error = await rejected(
        QueryError,
        insert(client, 't', values, rowEncoder(`a INT, b ${type}`)),
      );
      expect([error.row, error.issues[0].path]).toEqual([length - 2, ['b']]);
    }
  });

  test.each([
    ['decimal(5,2)', 'DECIMAL(6,3)', '1.255'],
    ['decimal(5,2)', 'DOUBLE', 0.001],
    ['int', 'DOUBLE', 1.5],
    ['bigint', 'STRING', '2.5'],
    ['float(10)', 'DOUBLE', 0.1],
    ['float(10)', 'INT', 16_777_217],
    ['double precision', 'BIGINT', 2n ** 53n + 1n],
    ['date', 'TIMESTAMP', '2024-02-29T00:00:01Z'],
    ['timestamp(0)', 'TIMESTAMP', '2024-02-29T23:59:59.9Z'],
    ['time(0)', 'STRING', '10:00:00.5'],
    ['varchar(3)', 'STRING', 'abc '],
  ])('a %s is not given a %s that it would round or cut', async (column, type, a) => {
    const { client, rows, count } = await connect(database);
    await rows(`create table t (a ${column})`);
    const error = await rejected(ValueError, insert(client, 't', [{ a }], rowEncoder(`a ${type}`)));
    expect([error.row, error.issues[0].path, await count()]).toEqual([0, ['a'], 0]);
  });

  test('names and values that would be SQL stay text', async () => {
    const { client, schema } = await connect(database);
    const [table, key, other] = ['t`"; drop t; -- ?', 'k`") -- :a', "$& $1 \\'"];
    const field = (name) => ({ name, type: { kind: 'string' }, nullable: false, metadata: {} });
    const type = rowEncoder({ kind: 'struct', fields: [field(key), field(other)] });
    await createTable(client, [schema, table], type, { primaryKey: [key], ifNotExists: true });
    const texts = ["'); drop table t; --", '\\', "\\'", '"`', '?', '\t\n\\N', '', 'a', 'A', 'a '];
    const values = texts.map((text) => ({ [key]: text, [other]: text }));
    await insert(client, table, values.slice(0, 5), type);
    await upsert(client, table, values, type, { keys: [key] });
    const quote = database.name === 'Postgres' ? '"' : '`';
    const quoted = (name) => quote + name.replaceAll(quote, quote + quote) + quote;
    const sql = `select * from ${quoted(table)} where ${quoted(key)} = ${database.marker(1)}`;
    for (const value of values)
      expect(await query(client, sql, type, { params: [value[key]] })).toEqual([value]);
  });

  test('parameters are exact', async () => {
    const { client } = await connect(database);
    const type = rowEncoder('l BIGINT, m DECIMAL(38,10), at TIMESTAMP, x BINARY');
    const [big, digits] = [2n ** 62n, '1234567890123456789012345678.000000000'];
    const values = [0, 1].map((n) => ({
      l: big + BigInt(n),
      m: `${digits}${n}`,
      at: `2024-02-29T23:59:59.00${n}Z`,
      x: Uint8Array.of(255, n),
    }));
    await createTable(client, 't', type);
    await insert(client, 't', values, type);
    const expected = (await query(client, 'select * from t order by l', type)).slice(1);
    for (const [name, value] of Object.entries({ ...values[1], at: new Date(values[1].at) })) {
      const sql = `select * from t where ${name} = ${database.marker(1)}`;
      expect(await query(client, sql, type, { params: [value] }), name).toEqual(expected);
    }
  });

  test('createTable fails if the table exists, but ifNotExists keeps one that fits, also in a race', async () => {
    const { client, config, count } = await connect(database);
    const clients = await Promise.all([1, 2, 3, 4].map(() => database.client(config)));
    onTestFinished(() => Promise.all(clients.map((one) => one.end())));
    const create = (one, type) =>
      createTable(one, 't', type, { primaryKey: ['a'], ifNotExists: true });
    await Promise.all(clients.map((one) => create(one, A)));
    await insert(client, 't', series(1), A);
    await create(client, A);
    await rejected(SchemaError, create(client, FOO));
    await rejected(QueryError, createTable(client, 't', A));
    await rejected(QueryError, insert(client, 't', series(1), A));
    expect(await count()).toBe(1);
  });
});
