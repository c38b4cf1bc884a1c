import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { QueryError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { insert, query, queryBatches } from 'rowsmith/postgres';
import { connect, encoderOf, gather, rejection } from './support.js';

const A = encoderOf({ a: 'int' });
const Nothing = encoderOf({});
const rows = (length) => Array.from({ length }, (_, a) => ({ a }));

/** A client, and a view of the table from another connection. */
async function open(options = {}) {
  const { client: other, config, cell } = await connect();
  await other.query('create table t (a int primary key)');
  const client = new pg.Client({ ...config, ...options }).on('error', () => undefined);
  await client.connect();
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  onTestFinished(async () => {
    await client.end();
    warn.mockRestore();
  });
  return {
    client,
    other,
    stored: () => cell('select array(select a from t order by a)'),
    warnings: () =>
      warn.mock.calls.filter(([, how]) => how?.code === 'rolled_back').map(([text]) => text),
  };
}

/** Inserts the cursor's only batch, and then does `rest`. It leaves the loop if that gives true. */
async function loop(client, rest) {
  for await (const batch of queryBatches(client, 'select 1 a', A)) {
    await insert(client, 't', batch, A);
    if ((await rest()) === true) break;
  }
}

describe.each([false, true])('a loop that inserts (left early: %s)', (isLeft) => {
  test.each([
    [
      'a statement fails',
      ({ client }) => rejection(Error, client.query('select 1 / 0')),
      'rolled back',
    ],
    ['it sends ROLLBACK', ({ client }) => client.query('begin; rollback'), 'rolled back'],
    [
      'the connection dies',
      ({ client, other }) =>
        other.query('select pg_terminate_backend($1, 10000)', [client.processID]),
      'query failed',
    ],
  ])('fails if %s in its last batch', async (_, harm, words) => {
    const opened = await open();
    const error = await rejection(
      QueryError,
      loop(opened.client, () => harm(opened).then(() => isLeft)),
    );
    expect(error.message).toContain(words);
    expect(await opened.stored()).toStrictEqual([]);
  });

  test.each([
    ['its own insert fails', (client) => rejection(QueryError, insert(client, 't', [{ a: 1 }], A))],
    ['its own query fails', (client) => rejection(QueryError, query(client, 'select 1 / 0 a', A))],
    ['it sends COMMIT', (client) => client.query('begin; commit')],
  ])('keeps its rows if %s', async (_, act) => {
    const { client, stored, warnings } = await open();
    await loop(client, () => act(client).then(() => isLeft));
    expect([await stored(), warnings(), client.getTransactionStatus()]).toStrictEqual([
      [1],
      [],
      'I',
    ]);
  });

  test('fails if a deferred constraint does', async () => {
    const { client, stored } = await open();
    await client.query('create table u (a int unique deferrable initially deferred)');
    const twice = () => insert(client, 'u', [{ a: 1 }, { a: 1 }], A).then(() => isLeft);
    expect((await rejection(QueryError, loop(client, twice))).cause.code).toBe('23505');
    expect(await stored()).toStrictEqual([]);
  });
});

test('a loop whose body throws keeps its rows, or warns that they are lost', async () => {
  const { client, stored, warnings } = await open();
  await rejection(
    Error,
    loop(client, () => client.query('select 1 / 0')),
  );
  expect([await stored(), warnings()]).toStrictEqual([
    [],
    [expect.stringContaining('rolled back')],
  ]);
  await rejection(
    RangeError,
    loop(client, () => Promise.reject(new RangeError('mine'))),
  );
  expect([await stored(), warnings().length]).toStrictEqual([[1], 1]);
});

test('a COMMIT in a loop that has more to fetch is named as the cause', async () => {
  const { client } = await open();
  async function commitEach() {
    for await (const batch of queryBatches(client, 'select generate_series(1, 9000) a', A))
      if (batch.length > 0) await client.query('commit');
  }
  expect((await rejection(QueryError, commitEach())).message).toContain('a COMMIT was sent');
});

test('a cursor that is never finished warns when the client ends', async () => {
  const { client, warnings } = await open();
  await queryBatches(client, 'select 1 a', A).next();
  await insert(client, 't', rows(1), A);
  await client.end();
  await expect.poll(warnings).toStrictEqual([expect.stringContaining('the connection ended')]);
});

test.each([
  ['rollback', 'is rolled back', 0],
  ['commit', 'is unknown', 8192],
])('an insert stops if its source sends %s', async (statement, words, count) => {
  const { client, stored } = await open();
  async function* source() {
    yield* rows(9000);
    await client.query(statement);
  }
  expect((await rejection(QueryError, insert(client, 't', source(), A))).message).toContain(words);
  expect(await stored()).toHaveLength(count);
});

describe.each([{}, { pipeline: true }])('on a client with %j', (options) => {
  test("a BEGIN that is still in pg's queue makes the insert a part of its transaction", async () => {
    const { client, stored } = await open(options);
    const queued = [client.query('select pg_sleep(0.05)'), client.query('begin')];
    await insert(client, 't', rows(1), A);
    await Promise.all(queued);
    await client.query('rollback');
    expect(await stored()).toStrictEqual([]);
  });

  test('statements sent during a call are not undone with it', async () => {
    const { client, stored } = await open(options);
    const failures = Promise.all([
      rejection(QueryError, insert(client, 't', [{ a: -1 }, { a: -1 }], A)),
      rejection(SchemaError, query(client, 'select 1 b', A)),
    ]);
    for (const { a } of rows(12)) {
      const sql = `insert into t values (${a})`;
      await (a % 3 === 0
        ? client.query(sql)
        : new Promise((done) =>
            a % 3 === 1 ? client.query(sql, done) : client.query(new pg.Query(sql)).on('end', done),
          ));
    }
    await failures;
    expect(await stored()).toHaveLength(12);
    expect(Object.hasOwn(client, 'query')).toBe(false);
  });
});

test.each([false, true])(
  'after query_timeout, later writes stay (in a transaction: %s)',
  async (isNested) => {
    const { client, other, stored } = await open({ query_timeout: 500 });
    if (isNested) await client.query('begin; insert into t values (7)');
    await other.query('begin; insert into t values (1)');
    const error = await rejection(QueryError, insert(client, 't', rows(2), A));
    expect(error.message).toContain('timeout');
    await other.query('rollback');
    await client.query('insert into t values (8)');
    await insert(client, 't', [{ a: 9 }], A);
    if (isNested) await client.query('commit');
    expect(await stored()).toStrictEqual([...(isNested ? [7] : []), 8, 9]);
  },
);

test('a query whose result does not fit has written nothing', async () => {
  const { client, stored } = await open();
  await rejection(SchemaError, query(client, 'insert into t values (1) returning a b', A));
  await rejection(ValueError, query(client, 'insert into t values (2) returning null::int a', A));
  expect(await query(client, 'insert into t values (3) returning a', A)).toStrictEqual([{ a: 3 }]);
  expect(await stored()).toStrictEqual([3]);
});

test('query runs the statements that no transaction can hold', async () => {
  const { client, stored } = await open();
  await client.query(`create procedure p(b int) language plpgsql
    as $$ begin insert into t values (b); commit; perform 1 / b; end $$`);
  for (const sql of [
    'vacuum t',
    'call p(1)',
    '/* mine */ BEGIN',
    'insert into t values (2)',
    'rollback',
    'begin',
  ])
    await query(client, sql, Nothing);
  await rejection(Error, client.query('select 1 / 0'));
  expect((await rejection(QueryError, query(client, 'commit', Nothing))).message).toContain(
    'rolled back',
  );
  expect((await rejection(QueryError, query(client, 'call p(0)', Nothing))).message).toContain(
    'is unknown',
  );
  expect(await stored()).toStrictEqual([0, 1]);
});

test('large rows make short batches, also among small ones', async () => {
  const { client } = await open();
  const sql = `select case when a % 2 = 0 then repeat('x', 100000) else '' end a from generate_series(1, 1000) a`;
  const sizes = (await gather(queryBatches(client, sql, encoderOf({ a: 'string' })))).map(
    ({ length }) => length,
  );
  expect(sizes.reduce((sum, size) => sum + size)).toBe(1000);
  expect(Math.max(...sizes)).toBeLessThan(300);
});

test.each([
  ['insert', (client, n) => insert(client, 'checked', [{ n }], rowEncoder('n INT'))],
  [
    'query',
    (client, n) =>
      query(client, 'insert into checked values ($1)', rowEncoder(''), { params: [n] }),
  ],
])("the caller's ROLLBACK does not overtake an earlier %s", async (_, write) => {
  const { client } = await connect();
  await client.query('create temp table checked (n int check (n >= 0))');
  await client.query('begin');
  await Promise.all([write(client, 1), client.query('rollback')]);

  await client.query('begin');
  const writes = [-1, 2, 3, 4].map((n) => write(client, n));
  await Promise.all(writes).catch(() => client.query('rollback'));
  await Promise.allSettled(writes);
  expect((await client.query('select n from checked')).rows).toStrictEqual([]);
  expect(Object.hasOwn(client, 'query')).toBe(false);
});

test("a query that the server refuses fails the caller's transaction, as through pg", async () => {
  const { client } = await connect();
  await client.query('create temp table checked (n int check (n >= 0))');
  await client.query('begin');
  await Promise.allSettled(
    [1, -1].map((n) => query(client, `insert into checked values (${n})`, Nothing)),
  );
  await client.query('commit');
  expect((await client.query('select n from checked')).rows).toStrictEqual([]);
});

test('a wrapper of query, which may hide a pool, is sent no transaction', async () => {
  const { client } = await connect();
  const sent = [];
  const wrapper = Object.freeze({
    query: (config) => (sent.push(config.text), client.query(config)),
  });
  expect(await query(wrapper, 'select 1 a', A)).toStrictEqual([{ a: 1 }]);
  expect(sent.filter((text) => /begin|savepoint|commit/i.test(text))).toStrictEqual([]);
});

test('a failing insert warns that it takes a finished call with it', async () => {
  const { client } = await connect();
  await client.query('create temp table guests (a int)');
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  async function* source() {
    yield { a: 1 };
    await query(client, 'insert into guests values (2)', Nothing);
    throw new Error('the source broke');
  }
  await expect(insert(client, 'guests', source(), A)).rejects.toThrow('the source broke');
  expect(warn.mock.calls).toMatchObject([
    [expect.stringContaining('rolled back'), { code: 'rolled_back' }],
  ]);
});
