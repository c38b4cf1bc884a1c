import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Option, SchemaError, ValueError } from 'rowsmith';
import { insert, query, queryBatches } from 'rowsmith/postgres';
import {
  array,
  connect,
  decimal,
  encoderOf,
  gather,
  orNull,
  rejection,
  struct,
} from './support.js';

const ODD = ['', 'NULL', null, 'a,b', '{x}', '"', '\\', ' a ', "it's", '\n', '😀', '[0:1]='];
const ODD_SQL = String.raw`array['', 'NULL', null, 'a,b', '{x}', '"', '\', ' a ', 'it''s', E'\n', '😀', '[0:1]=']`;
const UUID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';

/** A column's type, a value in SQL, a shape, and that value in JavaScript. */
const CASES = [
  ['bool', 'true', 'boolean', true],
  ['bool', 'false', 'boolean', false],
  ['int2', '-128', 'tinyInt', -128],
  ['int4', '2147483647', 'int', 2147483647],
  ['int8', '9007199254740993', 'bigint', 9007199254740993n],
  ['int8', `'-9223372036854775808'`, 'bigint', -(2n ** 63n)],
  ['float8', `'0.30000000000000004'`, 'double', 0.1 + 0.2],
  ['float4', `'1.2345678'`, 'float', Math.fround(1.2345678)],
  ['float8[]', `'{NaN,-Infinity,-0,5e-324}'`, array('double'), [NaN, -Infinity, -0, 5e-324]],
  [
    'numeric(38,10)',
    `${'9'.repeat(28)}.0123456789`,
    decimal(38, 10),
    `${'9'.repeat(28)}.0123456789`,
  ],
  ['numeric', '1.5', decimal(5, 2), '1.50'],
  ['numeric', '2.000', 'int', 2],
  ['numeric', '9007199254740994', 'double', 2 ** 53 + 2],
  ['numeric', '1e23', 'double', 1e23],
  ['numeric', `1.${'1'.repeat(50)}`, 'string', `1.${'1'.repeat(50)}`],
  ['numeric(5,2)[]', `'{1.5,NULL}'`, array(orNull(decimal(5, 2))), ['1.50', null]],
  ['date', `'2024-03-04'`, 'isoDate', '2024-03-04'],
  ['date', `'2024-03-04'`, 'string', '2024-03-04'],
  ['date', `'0001-02-03 BC'`, 'isoDate', '0000-02-03'],
  ['date', `'0044-03-15 BC'`, 'isoDate', '-000043-03-15'],
  ['date[]', `'{12345-01-02,0012-01-02}'`, array('isoDate'), ['+012345-01-02', '0012-01-02']],
  ['timestamp', `'2024-03-10 02:30:00.000001'`, 'isoDateTime', '2024-03-10T02:30:00.000001'],
  ['timestamptz', `'2024-11-03 05:30:00.123456Z'`, 'isoInstant', '2024-11-03T05:30:00.123456Z'],
  ['timestamptz', `'1800-01-01 00:00:00Z'`, 'date', new Date('1800-01-01T00:00:00Z')],
  ['timestamptz', `'0044-03-15 12:00:00Z BC'`, 'date', new Date('-000043-03-15T12:00:00Z')],
  ['timestamptz', `'275760-09-13 00:00:00Z'`, 'date', new Date(8.64e15)],
  [
    'timestamptz[]',
    `'{1969-12-31 23:59:59.999Z,NULL}'`,
    array(orNull('date')),
    [new Date(-1), null],
  ],
  ['uuid', `'${UUID}'`, 'string', UUID],
  ['uuid[]', `'{${UUID}}'`, array('string'), [UUID]],
  ['bytea', `'\\x005c78ff27'`, 'binary', Uint8Array.of(0, 92, 120, 255, 39)],
  [
    'bytea[]',
    `array['\\x5c00'::bytea, '']`,
    array('binary'),
    [Uint8Array.of(92, 0), Uint8Array.of()],
  ],
  ['mood', `'so so'`, { kind: 'oneOf', members: ['ok', 'so so'] }, 'so so'],
  ['mood[]', `'{ok,so so}'`, array('string'), ['ok', 'so so']],
  ['price[]', `'{1.5}'`, array(decimal(5, 2)), ['1.50']],
  ['text[]', ODD_SQL, array(orNull('string')), ODD],
  ['text', 'null', orNull('never'), null],
  ['int8[]', `'{}'`, array('bigint'), []],
  ['int4[]', `'[0:1]={1,2}'`, array('int'), [1, 2]],
  [
    'int4[]',
    `'{{1,2},{3,4}}'`,
    array(array('int')),
    [
      [1, 2],
      [3, 4],
    ],
  ],
  ['time', `'01:02:03.5'`, 'string', '01:02:03.5'],
  [
    'jsonb',
    `'{"n": 9007199254740993, "z": "-0.0", "s": "-0 \\" -0"}'`,
    struct({ n: 'bigint', z: 'double', s: 'string' }),
    { n: 9007199254740993n, z: -0, s: '-0 " -0' },
  ],
  ['jsonb[]', `array['{"n": 1}'::jsonb]`, array(struct({ n: 'int' })), [{ n: 1 }]],
  ['json', `'{"a": [1, null]}'`, { kind: 'json', of: { kind: 'unknown' } }, { a: [1, null] }],
  [
    'jsonb',
    `'[-1.5e300, "1000000000000000000000"]'`,
    { kind: 'json', of: { kind: 'unknown' } },
    [-1.5e300, '1000000000000000000000'],
  ],
  ['jsonb', `'"NaN"'`, { kind: 'json', of: { kind: 'double' } }, NaN],
  ['jsonb', `'null'`, { kind: 'json', of: { kind: 'unknown' } }, null],
  ['jsonb', `'"1"'`, { kind: 'json', of: { kind: 'unknown' } }, '1'],
];

describe.each([
  ['UTC', ''],
  ['Pacific/Chatham', '-c TimeZone=America/New_York -c bytea_output=escape'],
  ['America/St_Johns', '-c TimeZone=Asia/Kolkata -c DateStyle=SQL,DMY'],
  ['Asia/Kathmandu', '-c extra_float_digits=-3'],
  ['America/New_York', '-c TimeZone=Africa/Monrovia -c DateStyle=German -c extra_float_digits=0'],
])('in %s, with the settings "%s" and hostile type parsers', (zone, settings) => {
  test('every type is exact, both ways', async () => {
    const { client, pool } = await connect(settings);
    vi.stubEnv('TZ', zone);
    const parsers = Object.values(pg.types.builtins).map((oid) => [
      oid,
      pg.types.getTypeParser(oid),
    ]);
    for (const [oid] of parsers) pg.types.setTypeParser(oid, () => 'hostile');
    onTestFinished(() => {
      vi.unstubAllEnvs();
      for (const [oid, parser] of parsers) pg.types.setTypeParser(oid, parser);
    });
    await client.query(
      `create type mood as enum ('ok', 'so so'); create domain price as numeric(5,2)`,
    );

    for (const [at, [type, sql, shape, a]] of CASES.entries()) {
      const encoder = encoderOf({ a: shape });
      const select = `select a from t${at}`;
      await client.query(`create table t${at} (a ${type}); insert into t${at} values (${sql})`);
      const read = async () => {
        await insert(pool, `t${at}`, [{ a }], encoder);
        return [
          await query(client, select, encoder),
          ...(await gather(queryBatches(pool, select, encoder))),
        ];
      };
      const both = [{ a }, { a }];
      await expect.soft(read(), `${type} ${sql}`).resolves.toStrictEqual([both, both]);
    }
  });

  test('parameters are exact', async () => {
    const { client } = await connect(settings);
    const [at, encoder] = [
      new Date('1800-01-02T03:04:05.678Z'),
      encoderOf({ a: 'date', b: array('date'), c: orNull('int'), d: 'double' }),
    ];
    const sql = 'select $1::timestamptz a, $2::timestamptz[] b, $3::int c, $4::float8 d';
    const rows = await query(client, sql, encoder, { params: [at, [at], Option.from(null), -0] });
    expect(rows).toStrictEqual([{ a: at, b: [at], c: null, d: -0 }]);
  });
});

test("the session's settings are left as they were, and still read the query's literals", async () => {
  const { client, cell } = await connect('-c DateStyle=SQL,DMY -c extra_float_digits=0');
  for (const statement of ['select', 'begin', 'commit']) {
    await client.query(statement);
    const rows = await query(client, `select '03/04/2024'::date a`, encoderOf({ a: 'isoDate' }));
    expect(rows).toStrictEqual([{ a: '2024-04-03' }]);
    expect([await cell('show DateStyle'), await cell('show extra_float_digits')]).toStrictEqual([
      'SQL, DMY',
      '0',
    ]);
  }
});

test.each([
  [`null::int`, 'int', 'null'],
  [`'infinity'::date`, 'isoDate', 'no point in time'],
  [`'NaN'::numeric`, decimal(5, 2), 'NaN'],
  [`1.234::numeric`, decimal(5, 2), '1.234'],
  [`200::int2`, 'tinyInt', '200'],
  [`9007199254740993`, 'safeInt', '9007199254740993'],
  [`9007199254740993::numeric`, 'double', 'would become 9007199254740992'],
  [`9007199254740993.00::numeric`, 'double', 'would become 9007199254740992'],
  [`'{1,9007199254740993}'::numeric[]`, array('double'), 'a[1]: "9007199254740993" would become'],
  [`'{"n": [9007199254740993]}'::jsonb`, struct({ n: array('double') }), 'would become'],
  [`'9007199254740993'::jsonb`, 'double', 'would become'],
  [
    `'{"n": 9007199254740993}'::jsonb`,
    { kind: 'json', of: { kind: 'unknown' } },
    '9007199254740993',
  ],
  [
    `'{"n": 9007199254740993}'::jsonb`,
    { kind: 'json', of: struct({ n: 'double' }) },
    '9007199254740993',
  ],
  [`'{1,NULL}'::int[]`, array('int'), 'a[1]'],
  [`'{{1}}'::int[]`, array('int'), 'more dimensions'],
  [`'{1}'::int[]`, array(array('int')), 'fewer dimensions'],
  [`'{"n": "x"}'::jsonb`, struct({ n: 'int' }), 'a.n'],
])('reading %s is a ValueError', async (sql, a, words) => {
  const { client } = await connect();
  const error = await rejection(ValueError, query(client, `select ${sql} a`, encoderOf({ a })));
  expect(error.message).toContain(words);
  expect(error.row).toBe(0);
});

test.each([
  ['numeric(5,2)', 'double', 1.25, 1.255],
  ['numeric(5,2)', 'double', 1e2, 1e-7],
  ['numeric(5,2)', 'string', '1.250', '1.255'],
  ['numeric(5,2)[]', array(decimal(5, 3)), ['1.250'], ['1.250', '1.255']],
  ['int4', decimal(5, 2), '2.00', '2.50'],
  ['float4', 'double', 0.5, 0.1],
  ['float4', 'int', 2 ** 24, 2 ** 24 + 1],
  ['float4', decimal(30, 25), '0.5', '0.5000000000000000000000001'],
  ['float8', 'bigint', 2n ** 53n, 2n ** 53n + 1n],
  ['float8', 'string', '0.1', '0.12345678901234567890'],
  ['money', 'double', 1.25, 1.255],
  ['date', 'date', new Date(0), new Date(1)],
  ['date', 'string', '2024-01-02', '2024-01-02 03:04'],
  ['timestamptz(0)', 'date', new Date(1000), new Date(1500)],
  ['timestamptz(0)', 'string', '2024-01-02T03:04:05Z', '2024-01-02T03:04:05.5Z'],
  ['timestamp', 'string', '2024-01-02T03:04:05', '2024-01-02T03:04:05+02:00'],
  ['time(0)', 'string', '01:02:03', '01:02:03.5'],
  ['interval(0)', 'string', '1.5 days', '1.5 seconds'],
  ['varchar(2)', 'string', '😀😀', 'ab '],
  ['name', 'string', 'a'.repeat(63), 'a'.repeat(64)],
  ['"char"', 'string', 'a', 'ab'],
  ['text', 'string', 'a', 'a\0'],
  ['jsonb', struct({ s: 'string' }), { s: '\\u0000' }, { s: '\0' }],
  ['jsonb', 'string', '{no JSON}', '{"a": 1}'],
  ['int4[]', array(array('int')), [[1]], [[], []]],
])('a column of %s refuses what it would not keep (%#)', async (type, a, good, bad) => {
  const { client, cell } = await connect();
  const encoder = encoderOf({ a });
  await client.query(`create table t (a ${type})`);
  await insert(client, 't', [{ a: good }], encoder);
  const error = await rejection(
    ValueError,
    insert(client, 't', [{ a: good }, { a: bad }], encoder),
  );
  expect([error.row, error.issues[0].path[0]]).toStrictEqual([1, 'a']);
  expect(await cell('select count(*) from t')).toBe('1');
});

test('a record is refused only if the type needs it', async () => {
  const { client } = await connect();
  const sql = 'select row(1) a, 1 b';
  const error = await rejection(
    SchemaError,
    query(client, sql, encoderOf({ a: struct({ f1: 'int' }) })),
  );
  expect(error.message).toContain('cannot read RECORD');
  expect(await query(client, sql, encoderOf({ b: 'int' }))).toStrictEqual([{ b: 1 }]);
});
