import { expect, test } from 'vitest';
import { rowEncoder } from 'rowsmith';
import { query, upsert } from 'rowsmith/postgres';
import { connect } from './support.js';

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
  expect(await query(client, 'select * from t order by id', rowEncoder('n INT'))).toStrictEqual([
    { n: 4 },
    { n: 1 },
    { n: 3 },
  ]);
});
