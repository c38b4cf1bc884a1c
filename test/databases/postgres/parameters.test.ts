import { expect, test } from 'vitest';
import { QueryError, codec, none, some } from 'rowsmith';
import { insert, query, queryBatches } from 'rowsmith/postgres';
import { createEncoder } from '#encoder';
import { connect, encoderOf, gather, orNull, rejection, shapeOf } from './support.js';

const Text = encoderOf({ a: orNull('string') });
const URL_TEXT = 'https://example.test/a';

test.each([
  ['int[]', new Set([1, 2]), '{1,2}'],
  ['int[]', new Set(), '{}'],
  ['int[]', [new Set([1]), some([2])], '{{1},{2}}'],
  ['text[]', [some('a"\\'), none, undefined, 'NULL'], '{"a\\"\\\\",NULL,NULL,"NULL"}'],
  ['float8[]', new Set([NaN, -Infinity]), '{NaN,-Infinity}'],
  ['bytea[]', [Uint8Array.of(92, 0)], '{"\\\\x5c00"}'],
  ['bytea', Uint8Array.of(1, 2).buffer, '\\x0102'],
  ['bytea', Float32Array.of(1), '\\x0000803f'],
  ['bytea', new DataView(Uint8Array.of(1, 2).buffer, 1), '\\x02'],
  ['jsonb', [], '[]'],
  ['jsonb', {}, '{}'],
  ['jsonb', new Map([['a', new Set([1])]]), '{"a": [1]}'],
  ['jsonb', { a: some(new Map([[1, none]])), b: undefined }, '{"a": {"1": null}}'],
  ['jsonb', { a: some(new Date(0)) }, '{"a": "1970-01-01T00:00:00.000Z"}'],
  ['jsonb[]', [{ a: new Set([1]) }], '{"{\\"a\\": [1]}"}'],
  ['jsonb', new URL(URL_TEXT), `"${URL_TEXT}"`],
  ['text', new URL(URL_TEXT), URL_TEXT],
  ['text[]', [new URL(URL_TEXT)], `{${URL_TEXT}}`],
  ['int[]', { toPostgres: () => new Set([1]) }, '{1}'],
  ['text', { toPostgres: (prepare) => `<${prepare([1])}>` }, '<{"1"}>'],
])('a parameter for %s keeps its value (%#)', async (type, value, text) => {
  const { client } = await connect();
  const args = [client, `select $2::${type}::text a where $1`, Text, { params: [true, value] }];
  expect(await query(...args)).toStrictEqual([{ a: text }]);
  expect(await gather(queryBatches(...args))).toStrictEqual([[{ a: text }]]);
  expect((await client.query('table pg_prepared_statements')).rows).toStrictEqual([]);
});

test.each([
  [new Set([new Date(NaN)])],
  [{ a: new Date(NaN) }],
  [{ a: some(new Date(NaN)) }],
  [{ a: NaN }],
  [{ a: 1n }],
  [{ a: Uint8Array.of(1) }],
  [{ a: /x/ }],
  [[[], []]],
  [new Map([[{}, 1]])],
  [
    new Map([
      [1, 1],
      ['1', 2],
    ]),
  ],
  [Promise.resolve(1)],
  [[1].values()],
  [new Error('x')],
  [() => 1],
  [Symbol('x')],
])('a parameter that would be mangled is refused (%#)', async (value) => {
  const { client } = await connect();
  const args = [client, 'select $1::text || $2::text a', Text, { params: ['', value] }];
  expect((await rejection(TypeError, query(...args))).message).toContain('the parameter $2');
  await rejection(TypeError, gather(queryBatches(...args)));
});

test('an empty array does not hide what is wrong with a statement', async () => {
  const { client } = await connect();
  const error = await rejection(
    QueryError,
    query(client, 'select $1 a from absent', Text, { params: [[]] }),
  );
  expect(error.cause.code).toBe('42P01');
});

test('parameters are taken when the call is made', async () => {
  const { pool } = await connect();
  const [list, bytes, object] = [[1], Buffer.of(1), { a: 1 }];
  const params = [list, bytes, object];
  const args = [pool, 'select concat($1::int[], $2::bytea, $3::jsonb) a', Text, { params }];
  const [rows, batches] = [query(...args), queryBatches(...args)];
  [list[0], bytes[0], object.a, params.length] = [2, 2, 2, 0];
  const expected = [{ a: '{1}\\x01{"a": 1}' }];
  expect([await rows, await gather(batches)]).toStrictEqual([expected, [expected]]);
});

test('a collection of values is taken when the call is made', async () => {
  const { pool, cell } = await connect();
  await pool.query('create table t (a text)');
  const [list, set] = [[{ a: 'x' }], new Set([{ a: 'y' }])];
  const calls = [insert(pool, 't', list, Text), insert(pool, 't', set, Text)];
  list.length = 0;
  set.clear();
  await Promise.all(calls);
  expect(await cell(`select string_agg(a, '' order by a) from t`)).toBe('xy');
});

const optional = (key, shape) => ({ key, shape: shapeOf(shape), optional: true });
const row = {
  kind: 'struct',
  fields: [
    optional('id', 'int'),
    optional('a', orNull('int')),
    { key: 'b', shape: { kind: 'option', of: { kind: 'int' } }, optional: false },
    optional('constructor', 'int'),
  ],
};
const boxing = codec({ encode: ([fields]) => fields, decode: (fields) => [fields] });

test.each([
  ['an object', row, (fields) => fields],
  ['a codec', { kind: 'codec', name: 'Box', of: row, codec: () => boxing }, (fields) => [fields]],
])("an absent field of %s gets its column's default, and a null stays", async (_, shape, wrap) => {
  const { client, cell } = await connect();
  await client.query(`create table t (id int generated always as identity, a int default 7,
    b int default 8, constructor int not null default 9)`);
  const rows = [{}, { a: null }, { a: 1, b: some(2), constructor: 3 }, { a: undefined }].map(
    (fields) => ({ b: none, ...fields }),
  );
  await insert(client, 't', rows.map(wrap), createEncoder('Row', shape));
  expect(await cell(`select string_agg(t::text, '' order by id) from t`)).toBe(
    '(1,7,,9)(2,,,9)(3,1,2,3)(4,7,,9)',
  );
});

test('insert takes each state of an object that is reused, and an array as it stood', async () => {
  const { client } = await connect();
  await client.query('create temp table states (a text)');
  function* reusing() {
    const row = { a: '' };
    for (row.a of ['1', '2']) yield row;
  }
  await insert(client, 'states', reusing(), Text);
  const rows = [{ a: '3' }];
  const inserting = insert(client, 'states', rows, Text);
  rows.pop().a = 'changed';
  await inserting;
  const stored = await query(client, 'select a from states order by a', Text);
  expect(stored.map(({ a }) => a)).toStrictEqual(['1', '2', '3']);
});
