import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { QueryError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { rejected } from '../support/errors.js';
import { SEED } from '../support/seed.js';
import { DATABASES, connect, withOptionals } from './support.js';

const encoder = rowEncoder('id INT NOT NULL, a STRING, b INT');

describe.each(DATABASES)('$name', (database) => {
  const { createTable, insert, query, upsert } = database.api;
  const all = (client) => query(client, 'select * from t order by id', encoder);

  async function withTable() {
    const connection = await connect(database);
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

  test('an absent field keeps what the server has supplied, and clears any other column', async () => {
    const { client, rows } = await connect(database);
    await rows(`create table t (id int primary key, made ${database.counter},
      tier varchar(9) default 'basic', note text, twice int generated always as (2 * id) stored)`);
    const kinds = {
      id: 'int',
      'made?': 'int',
      'tier?': 'string',
      'note?': 'string',
      'twice?': 'int',
    };
    const type = withOptionals(kinds);
    const old = [1, 2].map((id) => ({ id, tier: 'gold', note: 'old' }));
    await insert(client, 't', old, type);
    await upsert(client, 't', [{ id: 1 }, { id: 2, tier: 'silver' }, { id: 3 }], type, {
      keys: ['id'],
    });
    expect(await rows('select * from t order by id')).toEqual([
      [1, 1, 'gold', null, 2],
      [2, 2, 'silver', null, 4],
      [3, expect.any(Number), 'basic', null, 6],
    ]);
  });

  test.each([[undefined], [[]]])(
    'a clash in another unique index changes no row, with update %j',
    async (update) => {
      const { client, rows } = await withTable();
      await rows('create unique index by_b on t (b)');
      const before = [{ id: 1, a: 'old', b: 5 }];
      await insert(client, 't', before, encoder);
      const clash = upsert(client, 't', [{ id: 2, a: 'new', b: 5 }], encoder, {
        keys: ['id'],
        update,
      });
      expect((await rejected(QueryError, clash)).message).toContain('unique');
      expect(await all(client)).toEqual(before);
      await upsert(client, 't', [{ id: 2, a: 'new', b: 5 }], encoder, { keys: ['b'] });
      expect(await all(client)).toEqual([{ id: 2, a: 'new', b: 5 }]);
    },
  );

  test.each([
    ['a null key', { id: null, a: '', b: 1 }, ValueError],
    ['a bad value', { id: 1, a: 1, b: 1 }, ValueError],
    ['a refusal', { id: 1, a: '', b: -1 }, QueryError],
  ])('%s in the last row undoes all, and leaves a transaction usable', async (_, last, type) => {
    const { client, rows } = await withTable();
    await rows('alter table t add check (b >= 0)');
    await rows('begin');
    const before = [{ id: 1, a: 'old', b: 0 }];
    await insert(client, 't', before, encoder);
    async function* values() {
      for (let id = 0; id < 20_000; id++) yield { id, a: 'new', b: id };
      yield last;
    }
    const loose = rowEncoder('id INT, a STRING, b INT');
    await rejected(type, upsert(client, 't', values(), loose, { keys: ['id'] }));
    expect(await all(client)).toEqual(before);
  });

  test.each([
    [undefined, TypeError, 'needs keys'],
    [{ keys: [] }, TypeError, 'needs keys'],
    [{ keys: ['id'], updates: [] }, TypeError, 'did you mean update'],
    [{ keys: ['idd'] }, SchemaError, 'did you mean id'],
    [{ keys: ['id'], update: ['a', 'a'] }, SchemaError, 'named twice'],
    [{ keys: ['a'] }, QueryError, 'no primary key or unique index on exactly a'],
    [{ keys: ['id', 'b'] }, QueryError, 'no primary key or unique index on exactly id, b'],
  ])('the options %j are refused', async (options, type, message) => {
    const { client } = await withTable();
    const upserting = upsert(client, 't', [{ id: 1, a: '', b: 1 }], encoder, options);
    expect((await rejected(type, upserting)).message).toContain(message);
  });
});
