import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { QueryError, SchemaError, ValueError } from 'rowsmith';
import { createTable, insert, query, queryBatches } from 'rowsmith/postgres';
import { summary } from '../../support/errors.js';
import { connect, encoderOf, gather, rejection } from './support.js';

const A = encoderOf({ a: 'int' });
const Foo = encoderOf({ a: 'int', b: 'string' });
const rows = (length) => Array.from({ length }, (_, a) => ({ a }));
const SERIES = 'select generate_series(0, $1::int - 1) a';

async function* flat(batches) {
  for await (const batch of batches) yield* batch;
}

describe.each(['Client', 'Pool', 'transaction', 'older Client', 'older transaction'])(
  'with a %s',
  (kind) => {
    async function open() {
      const { client, pool, cell, config } = await connect();
      await client.query('create table t (a int primary key)');
      if (kind.startsWith('older')) client.getTransactionStatus = undefined;
      const isNested = kind.endsWith('transaction');
      if (isNested) await client.query('begin');
      const db = kind === 'Pool' ? pool : client;
      const expectUntouched = async () => {
        expect(pool.idleCount).toBe(pool.totalCount);
        expect((await db.query(`select from pg_cursors where name <> ''`)).rowCount).toBe(0);
        expect(pg.Client.prototype.getTransactionStatus.call(client)).toBe(isNested ? 'T' : 'I');
      };
      return {
        db,
        client,
        config,
        expectUntouched,
        count: () => cell('select count(*)::int from t'),
      };
    }

    test('columns are checked when there are no rows', async () => {
      const { db, expectUntouched } = await open();
      for (const read of [query, (...args) => gather(queryBatches(...args))]) {
        expect(
          summary(await rejection(SchemaError, read(db, 'select a from t', Foo))),
        ).toStrictEqual(['missing_column b']);
        expect(
          summary(await rejection(SchemaError, read(db, 'select a::int8 from t', A))),
        ).toStrictEqual(['type_mismatch a']);
        expect(await read(db, 'select a from t', A)).toStrictEqual([]);
      }
      expect(summary(await rejection(SchemaError, insert(db, 't', [], Foo)))).toStrictEqual([
        'missing_column b',
      ]);
      await expectUntouched();
    });

    test('queryBatches gives every row, in batches', async () => {
      const { db, expectUntouched } = await open();
      const batches = await gather(queryBatches(db, `${SERIES};`, A, { params: [10_000] }));
      expect(batches.map(({ length }) => length)).toStrictEqual([5000, 5000]);
      expect(batches.flat()).toStrictEqual(rows(10_000));
      await expectUntouched();
    });

    test('queryBatches runs no further than it is read, and cleans up however it ends', async () => {
      const { db, expectUntouched } = await open();
      const sql = 'select 1 / (6000 - generate_series(1, 7000)) a';
      for await (const batch of queryBatches(db, sql, A)) {
        expect(batch).toHaveLength(5000);
        break;
      }
      await expectUntouched();
      expect((await rejection(QueryError, gather(queryBatches(db, sql, A)))).cause.code).toBe(
        '22012',
      );
      await expectUntouched();
      const withNull = 'select nullif(generate_series(0, 7000), 6000) a';
      expect((await rejection(ValueError, gather(queryBatches(db, withNull, A)))).row).toBe(6000);
      await expectUntouched();
    });

    test('insert is all or nothing, over many statements', async () => {
      const { db, count, expectUntouched } = await open();
      expect(
        (await rejection(ValueError, insert(db, 't', [...rows(9000), { a: 0.5 }], A))).row,
      ).toBe(9000);
      const { message } = await rejection(
        QueryError,
        insert(db, 't', [...rows(9000), { a: 7 }], A),
      );
      expect(message).toContain('Key (a)=(7) already exists');
      async function* failing() {
        yield* rows(9000);
        throw new RangeError('the source failed');
      }
      await rejection(RangeError, insert(db, 't', failing(), A));
      expect(await count()).toBe(0);
      await insert(db, 't', rows(9000).values(), A);
      expect(await count()).toBe(9000);
      await expectUntouched();
    });

    test('inserts that overlap succeed or fail each on its own', async () => {
      const { db, count, expectUntouched } = await open();
      const outcomes = await Promise.allSettled([
        insert(db, 't', [{ a: -1 }, { a: -1 }], A),
        insert(db, 't', rows(3), A),
      ]);
      expect(outcomes.map(({ status }) => status)).toStrictEqual(['rejected', 'fulfilled']);
      expect(await count()).toBe(3);
      await expectUntouched();
    });

    test('a cursor that ends inside an insert commits no part of it', async () => {
      const { db, client, count, expectUntouched } = await open();
      const batches = queryBatches(client, SERIES, A, { params: [15_000] });
      await batches.next();
      async function* source() {
        yield* flat(batches);
        yield { a: 0.5 };
      }
      await rejection(ValueError, insert(db, 't', source(), A));
      expect(await count()).toBe(0);
      await expectUntouched();
    });

    test('two cursors can be read side by side', async () => {
      const { client, expectUntouched } = await open();
      const [short, long] = [1, 10_001].map((n) =>
        queryBatches(client, SERIES, A, { params: [n] }),
      );
      await short.next();
      await long.next();
      expect(await gather(short)).toStrictEqual([]);
      expect((await gather(long)).flat()).toHaveLength(5001);
      await expectUntouched();
    });

    test('a cursor feeds an insert', async () => {
      const { db, client, count, expectUntouched } = await open();
      await insert(db, 't', flat(queryBatches(client, SERIES, A, { params: [9000] })), A);
      for await (const batch of queryBatches(client, 'select -1 a', A))
        await insert(db, 't', batch, A);
      expect(await count()).toBe(9001);
      await expectUntouched();
    });
  },
);

test("an insert is undone with the caller's transaction", async () => {
  const { client, cell } = await connect();
  await client.query('create table t (a int)');
  await client.query('begin');
  await insert(client, 't', rows(2), A);
  await client.query('rollback');
  expect(await cell('select count(*) from t')).toBe('0');
});

test('an insert that was not committed never passes for done', async () => {
  const { client, cell } = await connect();
  await client.query('create table t (a int unique deferrable initially deferred)');
  const error = await rejection(QueryError, insert(client, 't', [{ a: 1 }, { a: 1 }], A));
  expect(error.cause.code).toBe('23505');
  async function* source() {
    yield* rows(8192);
    expect((await rejection(QueryError, insert(client, 't', [], A))).message).toContain(
      'under way',
    );
    await rejection(Error, client.query('select 1 / 0'));
  }
  expect((await rejection(QueryError, insert(client, 't', source(), A))).message).toContain(
    'rolled back',
  );
  expect(await cell('select count(*) from t')).toBe('0');
});

test('a wide table stays within the limit on parameters', async () => {
  const { pool, cell } = await connect();
  const each = (value) => Object.fromEntries(rows(100).map(({ a }) => [`c${a}`, value]));
  await createTable(pool, 't', encoderOf(each('int')));
  await insert(pool, 't', Array(700).fill(each(1)), encoderOf(each('int')));
  expect(await cell('select sum(c99) from t')).toBe('700');
});

test('insert needs no right to read, and leaves other columns their defaults', async () => {
  const { client, schema, cell } = await connect();
  await client.query(`create table t (gone int, b text default 'x', "A" int); alter table t drop gone;
    create role ${schema}; grant usage on schema ${schema} to ${schema};
    grant insert on t to ${schema}; set role ${schema}`);
  await insert(client, 't', [{ a: 1 }], A);
  await client.query('reset role');
  expect(await cell('select t::text from t')).toBe('(x,1)');
});

test.each(['a.b', 'Select', 'x"; drop table t; --', "$1 '\\", '😀', ' '])(
  'the name %j stays text',
  async (name) => {
    const { client, schema } = await connect();
    const [encoder, value] = [encoderOf({ [name]: 'string' }), { [name]: name }];
    await createTable(client, name, encoder);
    await insert(client, [schema, name], [value], encoder);
    expect(await query(client, `table ${client.escapeIdentifier(name)}`, encoder)).toStrictEqual([
      value,
    ]);
  },
);

test('names and arguments that cannot work are refused', async () => {
  const { client, config } = await connect();
  for (const name of ['', 'a\0', 'é'.repeat(32), '\ud800'])
    expect((await rejection(SchemaError, createTable(client, name, A))).message).toContain(
      '63 bytes',
    );
  await rejection(TypeError, createTable(client, ['a', 'b', 'c'], A));
  await rejection(TypeError, query({}, 'select 1 a', A));
  for (const bad of [new Date(NaN), '\ud800'])
    await rejection(TypeError, query(client, 'select $1 a', A, { params: [bad] }));
  const binary = new pg.Pool({ ...config, binary: true });
  onTestFinished(() => binary.end());
  expect((await rejection(QueryError, query(binary, 'select 1 a', A))).message).toContain(
    'binary: true',
  );
});

test("a QueryError has the server's error as its cause", async () => {
  const { pool } = await connect();
  await createTable(pool, 't', A);
  const codeOf = async (promise) => (await rejection(QueryError, promise)).cause.code;
  expect(await codeOf(createTable(pool, 't', A))).toBe('42P07');
  expect(await codeOf(insert(pool, 'absent', [], A))).toBe('42P01');
  expect(await codeOf(query(pool, 'select 1 a; select 2 a', A))).toBe('42601');
});

describe.each(['client', 'pool'])('when the connection of a %s dies', (kind) => {
  async function open() {
    const [ours, other] = [await connect(), await connect()];
    // pg asks this of every program that holds a Client.
    ours.client.on('error', () => undefined);
    const db = ours[kind];
    const [{ a: pid }] = await query(db, 'select pg_backend_pid() a', A);
    const kill = async () => {
      await other.client.query('select pg_terminate_backend($1)', [pid]);
      while (await other.cell(`select exists (select from pg_stat_activity where pid = ${pid})`));
    };
    const expectError = async (promise) => {
      expect((await rejection(QueryError, promise)).cause).toBeInstanceOf(Error);
      expect(await query(ours.pool, 'select 1 a', A)).toStrictEqual([{ a: 1 }]);
    };
    return {
      db,
      kill,
      expectError,
      count: () => other.cell(`select count(*) from ${ours.schema}.t`),
    };
  }

  test('query fails', async () => {
    const { db, expectError } = await open();
    await expectError(query(db, 'select pg_terminate_backend(pg_backend_pid())::int a', A));
  });

  test('queryBatches fails', async () => {
    const { db, kill, expectError } = await open();
    const batches = queryBatches(db, SERIES, A, { params: [20_000] })[Symbol.asyncIterator]();
    await batches.next();
    await kill();
    await expectError(batches.next());
  });

  test('insert fails, and leaves nothing', async () => {
    const { db, kill, expectError, count } = await open();
    await createTable(db, 't', A);
    async function* source() {
      yield* rows(9000);
      await kill();
    }
    await expectError(insert(db, 't', source(), A));
    expect(await count()).toBe('0');
  });
});
