// A large insert goes by COPY, and must do what INSERT does.
import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { QueryError, ValueError, rowEncoder } from 'rowsmith';
import { insert, query } from 'rowsmith/postgres';
import { createEncoder } from '#encoder';
import { connect, rejection } from './support.js';

const field = (key, kind, optional = true) => ({ key, shape: { kind }, optional });
const encoder = createEncoder('Foo', {
  kind: 'struct',
  fields: [field('n', 'int', false), field('id', 'int'), field('s', 'string')],
});
const rowsOf = (make, length = 300) => Array.from({ length }, (_, n) => ({ n, ...make(n) }));
const TEXTS = ['\\N', '\\.', 'a\tb', 'a\nb\r\n', '\\', '', '"', '語🙂', '\\x41', '\b\v\f'];

/** With the kinds of statement that it has sent. */
async function spied(settings) {
  const connection = await connect(settings);
  const { client } = connection;
  const [kinds, send] = [new Set(), client.query.bind(client)];
  client.query = (config, ...rest) => {
    const kind = /^(COPY|INSERT)/.exec(config.text)?.[0];
    if (kind) kinds.add(kind);
    return send(config, ...rest);
  };
  return { ...connection, kinds };
}

const TABLE = 'create table t (n int, id int, s text)';
const identity = (when) => `create table t (n int, id int generated ${when} as identity, s text)`;

test.each([
  ['awkward text', TABLE, (n) => ({ s: TEXTS[n % TEXTS.length] }), 'COPY'],
  ['fields that are absent, without defaults', TABLE, (n) => (n % 2 ? { id: n } : {}), 'COPY'],
  ['an identity that is always absent', identity('always'), () => ({}), 'COPY'],
  ['an identity that is given', identity('always'), (n) => ({ id: n }), 'INSERT'],
  [
    'an identity that is sometimes absent',
    identity('by default'),
    (n) => (n % 2 ? { id: -n } : {}),
    'INSERT',
  ],
  [
    'a generated column',
    'create table t (n int, id int generated always as (n + 1) stored, s text)',
    () => ({}),
    'COPY',
  ],
  [
    "a domain's default",
    "create domain d as text default 'd'; create table t (n int, id int, s d)",
    () => ({}),
    'COPY',
  ],
  [
    'a view',
    'create table u (n int, id int default 7, s text); create view t as select * from u',
    () => ({}),
    'INSERT',
  ],
  [
    'a rule',
    `${TABLE}; create rule r as on insert to t where new.n > 9 do instead nothing`,
    () => ({}),
    'INSERT',
  ],
  [
    'an interval of days',
    'create table t (n int, id int, s interval day)',
    () => ({ s: '90000' }),
    'INSERT',
  ],
  [
    'partitions',
    `${TABLE} partition by range (n); create table p partition of t default`,
    () => ({}),
    'COPY',
  ],
  [
    'a trigger',
    `${TABLE}; create function f() returns trigger language plpgsql as 'begin new.id = (select count(*) from t); return new; end';
     create trigger g before insert on t for each row execute function f()`,
    () => ({}),
    'COPY',
  ],
  [
    'row security',
    `${TABLE}; alter table t enable row level security; create policy p on t using (true) with check (n < 1000);
     create role ROLE; grant all on t to ROLE; grant usage on schema SCHEMA to ROLE; set role ROLE`,
    () => ({}),
    'INSERT',
  ],
])('with %s, many rows give what they give a few at a time', async (_, ddl, make, kind) => {
  const rows = rowsOf(make);
  async function outcomeOf(size) {
    const { client, schema, kinds } = await spied();
    await client.query(ddl.replaceAll('ROLE', `r${schema}`).replaceAll('SCHEMA', schema));
    try {
      for (let at = 0; at < rows.length; at += size)
        await insert(client, 't', rows.slice(at, at + size), encoder);
    } catch (error) {
      return [[...kinds], error.cause.code];
    }
    return [[...kinds], (await client.query('select t::text from t order by n')).rows];
  }
  const [[few, expected], [many, found]] = [await outcomeOf(50), await outcomeOf(rows.length)];
  expect([few, many]).toStrictEqual([['INSERT'], [kind]]);
  expect(found).toStrictEqual(expected);
});

test.each([{ query_timeout: 60_000 }, { pipeline: true }])(
  'a client with %j inserts too',
  async (settings) => {
    const { config, cell, client: other } = await connect();
    await other.query(TABLE);
    const client = new pg.Client({ ...config, ...settings });
    await client.connect();
    onTestFinished(() => client.end());
    await insert(
      client,
      't',
      rowsOf(() => ({})),
      encoder,
    );
    await insert(
      { query: (...args) => client.query(...args) },
      't',
      rowsOf(() => ({})),
      encoder,
    );
    expect(await cell('select count(*)::int from t')).toBe(600);
  },
);

const SOURCES = [
  ['an array', (rows) => rows],
  [
    'an async iterable',
    async function* (rows) {
      yield* rows;
    },
  ],
];

test.each(
  SOURCES.flatMap((source) => [
    [...source, 30],
    [...source, 200_000],
  ]),
)('a refused value of %s is named by its row and field', async (_, sourceOf, length) => {
  const { client, cell } = await connect();
  await client.query('create table t (n int, id int not null, s uuid); begin');
  const [row, s] = [Math.floor(length * 0.9), randomUUID()];
  for (const [bad, path, code] of [
    [{ s: 'line 1, column n: $1' }, ['s'], '22P02'],
    [{ id: undefined }, ['id'], '23502'],
  ]) {
    const rows = rowsOf((n) => ({ id: n, s, ...(n === row && bad) }), length);
    const error = await rejection(QueryError, insert(client, 't', sourceOf(rows), encoder));
    expect([error.row, error.issues[0].path, error.cause.code]).toStrictEqual([row, path, code]);
    expect(await cell('select count(*)::int from t')).toBe(0);
  }
});

test.each(SOURCES)(
  'a value that the server would round ends the COPY of %s, and undoes it',
  async (_, sourceOf) => {
    const { client, cell } = await connect();
    await client.query('create table t (n int, id int, s varchar(2))');
    const rows = rowsOf((n) => ({ s: n === 19_999 ? 'ab ' : 'a' }), 20_000);
    const error = await rejection(ValueError, insert(client, 't', sourceOf(rows), encoder));
    expect([error.row, await cell('select count(*)::int from t')]).toStrictEqual([19_999, 0]);
  },
);

test('a string holds infinity, and else what a cast gives', async () => {
  const { client } = await connect('-c TimeZone=Asia/Tokyo');
  await client.query('create table t (d date, at timestamptz, local timestamp, list date[])');
  const type = rowEncoder('d STRING, at STRING, local STRING, list ARRAY<STRING>');
  const rows = [
    { d: 'infinity', at: '-infinity', local: 'infinity', list: ['-infinity', null] },
    {
      d: '-000044-03-15',
      at: '2024-02-29T12:34:56.000001Z',
      local: '2024-02-29T00:00:00.000000',
      list: [],
    },
  ];
  await insert(client, 't', rows, type);
  expect(await query(client, 'select * from t', type)).toStrictEqual(rows);
});

test.each(['hex', 'escape'])(
  'bytes are read from to_jsonb, with bytea_output=%s',
  async (output) => {
    const { client } = await connect(`-c bytea_output=${output}`);
    const sql = `select to_jsonb(r) as r from (select 'abcd'::bytea as a, array[''::bytea] as b, '\\x00' as c) r`;
    const type = rowEncoder('r STRUCT<a: BINARY, b: ARRAY<BINARY>, c: STRING>');
    const r = { a: new TextEncoder().encode('abcd'), b: [new Uint8Array(0)], c: '\\x00' };
    expect(await query(client, sql, type)).toStrictEqual([{ r }]);
  },
);

test("a slow source's time does not count against statement_timeout", async () => {
  const { pool, cell } = await connect('-c statement_timeout=2000');
  await pool.query('create table t (a int)');
  async function* source() {
    for (let a = 0; a < 9000; a++) yield { a };
    await new Promise((resolve) => setTimeout(resolve, 2500));
  }
  await insert(pool, 't', source(), rowEncoder('a INT'));
  expect(await cell('select count(*)::int from t')).toBe(9000);
});
