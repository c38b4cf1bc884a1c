import fc from 'fast-check';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { QueryError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { createTable, insert, query, upsert } from 'rowsmith/postgres';
import { createEncoder } from '#encoder';
import { SEED } from '../support/seed.js';
import { connect, rejection } from './support.js';

const encoder = rowEncoder('id INT NOT NULL, a STRING, b INT');
const all = (client, type = encoder) => query(client, 'select * from t order by id', type);

async function withTable() {
  const connection = await connect();
  await createTable(connection.client, 't', encoder, { primaryKey: ['id'] });
  return connection;
}

test.each([[undefined], [['b']], [[]]])(
  'rows take effect one after another, wherever a batch ends, with update %j',
  async (update) => {
    const { client } = await withTable();
    const row = fc.record({ id: fc.nat(20), a: fc.option(fc.string()), b: fc.option(fc.nat()) });
    const rows = fc.sample(row, { numRuns: 120, seed: SEED });
    // Between two with one key lie more rows than a statement takes.
    const filler = Array.from({ length: 12_000 }, (_, at) => ({ id: 100 + at, a: 'x', b: at }));
    const loads = [rows.slice(0, 40), [...rows.slice(40, 80), ...filler, ...rows.slice(80)]];
    const expected = new Map();
    for (const values of loads) {
      await upsert(client, 't', values, encoder, { keys: ['id'], update });
      for (const value of values) {
        const taken = (update ?? ['a', 'b']).map((name) => [name, value[name]]);
        expected.set(value.id, {
          ...(expected.get(value.id) ?? value),
          ...Object.fromEntries(taken),
        });
      }
      expect(await all(client)).toEqual([...expected.values()].sort((x, y) => x.id - y.id));
    }
  },
);

test('keys that only the server finds equal are one key', async () => {
  const { client } = await connect();
  await client.query('create table t (id numeric, k uuid, n int, primary key (id, k))');
  const type = rowEncoder('id STRING, k STRING, n INT');
  const k = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
  const rows = [
    ['1.0', k],
    ['2', k],
    ['1.00', k.toUpperCase()],
    ['3', k],
    ['1', k],
  ];
  const values = rows.map(([id, key], n) => ({ id, k: key, n }));
  await upsert(client, 't', values, type, { keys: ['k', 'id'] });
  expect(await all(client, rowEncoder('n INT'))).toStrictEqual([{ n: 4 }, { n: 1 }, { n: 3 }]);
});

test('an absent field keeps what the server has supplied, and clears any other column', async () => {
  const { client } = await connect();
  await client.query(`create table t (id int primary key, serial int generated always as identity,
    tier text default 'basic', note text, twice int generated always as (2 * id) stored)`);
  const field = (key, kind) => ({ key, shape: { kind }, optional: key !== 'id' });
  const fields = [
    field('id', 'int'),
    field('serial', 'int'),
    field('tier', 'string'),
    field('note', 'string'),
    field('twice', 'int'),
  ];
  const type = createEncoder('Foo', { kind: 'struct', fields });
  await insert(
    client,
    't',
    [1, 2].map((id) => ({ id, tier: 'gold', note: 'old' })),
    type,
  );
  await upsert(client, 't', [{ id: 1 }, { id: 2, tier: 'silver' }, { id: 3 }], type, {
    keys: ['id'],
  });
  expect(
    (await client.query({ text: 'select * from t order by id', rowMode: 'array' })).rows,
  ).toStrictEqual([
    [1, 1, 'gold', null, 2],
    [2, 2, 'silver', null, 4],
    [3, expect.any(Number), 'basic', null, 6],
  ]);
});

test.each([
  ['a null key', { id: null, a: '', b: 1 }, ValueError],
  ['a bad value', { id: 1, a: 1, b: 1 }, ValueError],
  ['a refusal', { id: 1, a: '', b: -1 }, QueryError],
])('%s in the last row undoes all, and leaves a transaction usable', async (_, last, type) => {
  const { client } = await withTable();
  await client.query('alter table t add check (b >= 0); begin');
  const before = [{ id: 1, a: 'old', b: 0 }];
  await insert(client, 't', before, encoder);
  async function* values() {
    for (let id = 0; id < 20_000; id++) yield { id, a: 'new', b: id };
    yield last;
  }
  await rejection(
    type,
    upsert(client, 't', values(), rowEncoder('id INT, a STRING, b INT'), { keys: ['id'] }),
  );
  expect(await all(client)).toStrictEqual(before);
});

test.each([
  [undefined, TypeError, 'needs keys'],
  [{ keys: [] }, TypeError, 'needs keys'],
  [{ keys: ['id'], updates: [] }, TypeError, 'did you mean update'],
  [{ keys: ['idd'] }, SchemaError, 'did you mean id'],
  [{ keys: ['id'], update: ['a', 'a'] }, SchemaError, 'named twice'],
  [{ keys: ['a'] }, QueryError, 'no primary key or unique index on exactly a'],
])('the options %j are refused', async (options, type, message) => {
  const { client } = await withTable();
  const error = await rejection(
    type,
    upsert(client, 't', [{ id: 1, a: '', b: 1 }], encoder, options),
  );
  expect(error.message).toContain(message);
});

test('names that would be SQL stay names', async () => {
  const { client } = await connect();
  const [table, key] = ['stored"; --', 'excluded") --'];
  const type = rowEncoder(`\`${key}\` STRING NOT NULL, \`$&\` STRING`);
  await createTable(client, table, type, { primaryKey: [key], ifNotExists: true });
  for (const text of ['a', "'); drop table t; --"]) {
    const rows = [{ [key]: "'", '$&': text }];
    await upsert(client, table, rows, type, { keys: [key] });
    expect(await query(client, `select * from ${pg.escapeIdentifier(table)}`, type)).toStrictEqual(
      rows,
    );
  }
});

test('ifNotExists keeps a table that fits, also when several sessions race', async () => {
  const { client, config } = await connect();
  const pool = new pg.Pool({ ...config, max: 6 });
  onTestFinished(() => pool.end());
  const create = (type) => createTable(pool, 't', type, { primaryKey: ['id'], ifNotExists: true });
  await Promise.all(Array.from({ length: 6 }, () => create(encoder)));
  await insert(client, 't', [{ id: 1, a: null, b: null }], encoder);
  await create(encoder);
  expect(await all(client)).toHaveLength(1);
  await rejection(SchemaError, create(rowEncoder('id INT, other INT')));
});
