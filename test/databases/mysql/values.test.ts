import { once } from 'node:events';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import mysql from 'mysql2';
import { QueryError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { createTable, insert, query, queryBatches } from 'rowsmith/mysql';
import { rejected } from '../../support/errors.js';
import { gather } from '../postgres/support.js';
import { MYSQLS, connect, withOptionals } from '../support.js';

const NOTHING = rowEncoder('');

const WIDE = rowEncoder(`l BIGINT, m DECIMAL(38,10), f FLOAT, d DOUBLE, at TIMESTAMP, ts TIMESTAMP,
  local TIMESTAMP_NTZ, day DATE, s STRING, e STRING, c STRING, x BINARY, b BOOLEAN,
  \`größe\` STRUCT<l: BIGINT, m: DECIMAL(38,10), d: DOUBLE>`);
const WIDE_TABLE = `create table t (l bigint, m decimal(38,10), f float, d double, at datetime(6),
  ts timestamp(6) null, local datetime(6), day date, s text, e text, c char(5), x blob, b boolean,
  größe json) charset utf8mb4`;
const DIGITS = '1234567890123456789012345678.0123456789';
const WIDE_ROW = WIDE.fromRow([
  9007199254740993n,
  DIGITS,
  16777216,
  0.1 + 0.2,
  '2024-03-31T01:30:00.000001Z',
  '2024-10-27T00:30:00.000001Z',
  '2024-03-31T02:30:00.999999',
  '0001-01-01',
  "😀 \\' é",
  '',
  'ab',
  Uint8Array.of(0, 255, 0x27),
  true,
  [9007199254740993n, DIGITS, 5e-324],
]);

const SETTINGS = `select @@time_zone, @@sql_mode, @@character_set_client, @@character_set_results,
  @@collation_connection, @@autocommit, @@sql_notes, @@lc_messages, @@net_write_timeout limit 1`;

describe.each(MYSQLS)('$name', (database) => {
  const isMariaDb = database.name === 'MariaDB';
  const modes = isMariaDb
    ? 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES,PAD_CHAR_TO_FULL_LENGTH,EMPTY_STRING_IS_NULL'
    : 'ANSI,NO_BACKSLASH_ESCAPES,PAD_CHAR_TO_FULL_LENGTH,TIME_TRUNCATE_FRACTIONAL';

  test.each([
    [{}, 'set sql_notes = 0'],
    [{ decimalNumbers: true, timezone: '-08:00', nestTables: true }, `set sql_mode = '${modes}'`],
    [{ typeCast: () => 'wrong', namedPlaceholders: true }, "set time_zone = '-11:00'"],
    [{ typeCast: false, dateStrings: ['DATE'], disableEval: true }, 'set completion_type = 1'],
    [{ charset: 'latin1' }, 'set sql_select_limit = 1'],
    [{ charset: 'utf8', queryFormat: (sql) => sql.replace(/:\w+/g, '?') }, 'do 0'],
  ])(
    'values are exact with %j, after %s, and the session is left as it was',
    async (options, setUp) => {
      vi.stubEnv('TZ', 'Europe/Oslo');
      onTestFinished(() => vi.unstubAllEnvs());
      const { config, rows } = await connect(database);
      await rows(WIDE_TABLE);
      const client = await database.client({ ...config, ...options });
      onTestFinished(() => client.end());
      await client.query(setUp);
      const settings = async () =>
        (await client.query({ sql: SETTINGS, typeCast: (field) => field.string() }))[0];
      const before = await settings();
      await insert(client, 't', [WIDE_ROW], WIDE);
      expect(await query(client, 'select * from t', WIDE)).toEqual([WIDE.parse(WIDE_ROW)]);
      expect(await gather(queryBatches(client, 'select * from t', WIDE))).toEqual([
        [WIDE.parse(WIDE_ROW)],
      ]);
      expect(await settings()).toEqual(before);
      expect(await rows('select unix_timestamp(ts), cast(at as char), hex(s), e from t')).toEqual([
        ['1729989000.000001', '2024-03-31 01:30:00.000001', 'F09F9880205C2720C3A9', ''],
      ]);
    },
  );

  test.each([
    ['bigint unsigned', 'DECIMAL(20,0)', '18446744073709551615'],
    ['bigint unsigned', 'BIGINT', 2n ** 63n - 1n],
    ['int unsigned', 'BIGINT', 2n ** 32n - 1n],
    ['decimal(65,30)', 'DECIMAL(38,10)', DIGITS],
    ['decimal(5,2) zerofill', 'DECIMAL(5,2)', '1.50'],
    ['float', 'FLOAT', 3.4028234663852886e38],
    ['double(7,3)', 'DOUBLE', 1.125],
    ['bit(64)', 'DECIMAL(20,0)', '18446744073709551615'],
    ['bit(9)', 'INT', 300],
    ['bit(1)', 'BOOLEAN', true],
    ['tinyint(1)', 'INT', 2],
    ['date', 'STRING', '2024-02-00'],
    ['datetime', 'STRING', '0000-00-00 00:00:00'],
    ['year', 'INT', 0],
    ['year', 'INT', 2024],
    ['time(6)', 'STRING', '-838:59:58.000001'],
    ["enum('a''b','c\\\\d','x,y','1','0')", 'STRING', 'c\\d'],
    ["enum('a''b','1','0')", 'STRING', '1'],
    ["set('a','b','c')", 'STRING', 'a,c'],
    ["set('a','b','c')", 'STRING', ''],
    ['binary(2)', 'BINARY', Uint8Array.of(0, 0)],
    ['varchar(2) charset utf8mb4', 'STRING', '😀😀'],
    ['text', 'MAP<STRING,ARRAY<INT>>', new Map([['z', [1]]])],
  ])('a %s keeps a %s', async (column, type, a) => {
    const { client, rows } = await connect(database);
    await rows(`create temporary table t (a ${column})`);
    const encoder = rowEncoder(`a ${type}`);
    await insert(client, 't', [{ a }], encoder);
    expect(await query(client, 'select a from t', encoder)).toEqual([{ a }]);
  });

  test.each([
    ['char(3)', 'STRING', 'a ', ValueError],
    ['binary(3)', 'BINARY', Uint8Array.of(1), ValueError],
    ["enum('a','b')", 'STRING', 'A', ValueError],
    ["enum('a','b')", 'STRING', '1', ValueError],
    ["set('a','b')", 'STRING', 'b,a', ValueError],
    ['year', 'INT', 69, ValueError],
    ['time', 'STRING', '1030', ValueError],
    ['bit(64)', 'INT', -1, ValueError],
    ['double(7,3)', 'DOUBLE', 1.0001, ValueError],
    ['double', 'DOUBLE', NaN, ValueError],
    ['int', 'STRING', 'x', ValueError],
    ['datetime', 'TIMESTAMP', '+010000-01-01T00:00:00Z', ValueError],
    ['timestamp null', 'TIMESTAMP', '1969-12-31T23:59:59Z', QueryError],
    ['timestamp not null default now()', 'TIMESTAMP', null, QueryError],
    ['text charset latin1', 'STRING', '😀', QueryError],
    ['tinytext', 'STRING', 'a'.repeat(256), QueryError],
    ['tinytext', 'STRING', `a${' '.repeat(300)}`, ValueError],
    ['int unsigned', 'INT', -1, QueryError],
    ...(isMariaDb ? [['double', 'DOUBLE', -0, ValueError]] : []),
  ])('a %s is not given a %s that it would change (%#)', async (column, type, a, errorType) => {
    const { client, rows, count } = await connect(database);
    await rows(`create table t (a ${column})`);
    const error = await rejected(errorType, insert(client, 't', [{ a }], rowEncoder(`a ${type}`)));
    expect([error.row, error.issues[0].path, await count()]).toEqual([0, ['a'], 0]);
  });

  test('a value that its field cannot hold is an error, and a string holds a zero date', async () => {
    const { client, rows } = await connect(database);
    await rows('create table t (d date, at datetime, b boolean, u bigint unsigned)');
    await rows(`insert into t values ('2024-02-00', '0000-00-00', 2, ~0)`);
    for (const type of ['d DATE', 'at TIMESTAMP', 'b BOOLEAN', 'u BIGINT', 'u DOUBLE'])
      await rejected(ValueError, query(client, 'select * from t', rowEncoder(type)));
    expect(await query(client, 'select * from t', rowEncoder('d STRING, at STRING'))).toEqual([
      { d: '2024-02-00', at: '0000-00-00 00:00:00' },
    ]);
    await rejected(SchemaError, query(client, 'select * from t', rowEncoder('u BOOLEAN')));
  });

  test('an integer parameter is exact in arithmetic, and no setting cuts a result', async () => {
    const { client, rows } = await connect(database);
    await rows('set sql_select_limit = 1, group_concat_max_len = 4');
    const sql = `select 9007199254740993 + ? + ? as a, ? - 1 as b, group_concat('abcdef') as c
      union all select 0, 0, '' limit ?`;
    const type = rowEncoder('a DECIMAL(30,0), b DECIMAL(30,0), c STRING');
    const [first] = await query(client, sql, type, { params: [2n, 2, 10n ** 25n, 1] });
    expect(first).toEqual({ a: '9007199254740997', b: '9'.repeat(25), c: 'abcdef' });
    expect(await query(client, 'select 1 union all select 2', NOTHING)).toHaveLength(2);
  });

  test("an expression's number is judged by its value", async () => {
    const { client } = await connect(database);
    const sql = 'select count(*) n, sum(1.50) s, 2 > 1 b, null z';
    expect(
      await query(client, sql, rowEncoder('n INT, s DECIMAL(3,1), b BOOLEAN, z DATE')),
    ).toEqual([{ n: 1, s: '1.5', b: true, z: null }]);
    await rejected(ValueError, query(client, sql, rowEncoder('s INT')));
  });

  test('a table without transactions is refused, and a view of one says what is unknown', async () => {
    const { client, rows, count } = await connect(database);
    await rows('create table t (a int primary key) engine = MyISAM');
    await rows('create view v as select * from t');
    const [A, twice] = [rowEncoder('a INT'), [{ a: 1 }, { a: 1 }]];
    const refusal = await rejected(QueryError, insert(client, 't', twice, A));
    expect([refusal.message, await count()]).toEqual([
      expect.stringContaining('ENGINE = InnoDB'),
      0,
    ]);
    const { issues } = await rejected(QueryError, insert(client, 'v', twice, A));
    expect(issues[0].code).toBe('unknown_outcome');
  });

  test("through a view, an absent id is the table's next", async () => {
    const { client, rows } = await connect(database);
    await rows('create table t (id int auto_increment primary key, a int default 7)');
    await rows('create view v as select * from t');
    await insert(
      client,
      'v',
      [{ a: 1 }, { id: 5 }, { a: 2 }],
      withOptionals({ 'id?': 'int', 'a?': 'int' }),
    );
    expect((await rows('select * from t order by id')).join(' ')).toBe('1,1 5,7 6,2');
  });

  test("the caller's transaction is never committed, also with autocommit off", async () => {
    const { client, rows, count } = await connect(database);
    const A = rowEncoder('a INT');
    await createTable(client, 't', A);
    await rows('set autocommit = 0');
    await insert(client, 't', [{ a: 1 }], A);
    await createTable(client, 't', A, { ifNotExists: true });
    expect((await rejected(QueryError, createTable(client, 'u', A))).message).toContain(
      'would commit',
    );
    await rows('rollback');
    expect(await count()).toBe(0);
  });

  test('with autocommit off, a pool commits each call, or refuses it', async () => {
    const { client, pool, rows, count } = await connect(database);
    const A = rowEncoder('a INT');
    await pool.query('set autocommit = 0');
    await createTable(pool, 't', A);
    await insert(pool, 't', [{ a: 1 }], A);
    await gather(queryBatches(pool, 'select * from t', A));
    await query(pool, 'insert into t values (2)', NOTHING);
    expect([await count(), await database.rows(pool, 'select @@autocommit')]).toEqual([2, [[0]]]);
    await pool.query('insert into t values (3)');
    expect((await rejected(QueryError, insert(pool, 't', [], A))).message).toContain(
      'nobody would commit',
    );
    await pool.query('rollback');
    await rows('set autocommit = 0');
    await createTable(client, 'u', A);
  });

  test("a load that has lost its transaction leaves the caller's alone", async () => {
    const { client, rows, count } = await connect(database);
    await rows('create table t (a int)');
    async function* source() {
      yield { a: 1 };
      await client.beginTransaction();
      await rows('insert into t values (2)');
    }
    await rejected(QueryError, insert(client, 't', source(), rowEncoder('a INT')));
    await rows('insert into t values (3)');
    expect(await count()).toBe(2);
    await client.rollback();
    expect(await count()).toBe(0);
  });

  test('any command of the driver waits its turn, and frees a connection that a loop holds', async () => {
    const { client, rows, count } = await connect(database);
    const A = rowEncoder('a INT');
    await rows('create table t (a int primary key)');
    const many = Array.from({ length: 30_000 }, (_, a) => ({ a }));
    const failing = rejected(QueryError, insert(client, 't', [...many, { a: 1 }], A));
    await new Promise((resolve) => setTimeout(resolve, 20));
    await once(client.connection.query('insert into t values (-1)'), 'end');
    await failing;
    expect(await count()).toBe(1);
    await insert(client, 't', many, A);
    const statement = await client.prepare('select 1');
    for (const command of [() => client.ping(), () => statement.execute([])])
      for await (const batch of queryBatches(client, 'select a from t', A)) await command(batch);
  });

  test('a write is not passed off as a read, nor a read as a setting', async () => {
    const { client, rows, count } = await connect(database);
    await rows('create table t (a int primary key, f float)');
    await rows('insert into t values (1, 16777216)');
    if (!isMariaDb) {
      await rejected(
        QueryError,
        gather(queryBatches(client, 'with x as (select 1) delete from t', NOTHING)),
      );
      return expect(await count()).toBe(1);
    }
    const limited = 'set statement max_statement_time = 9 for select f from t';
    expect(await query(client, limited, rowEncoder('f FLOAT'))).toEqual([{ f: 16777216 }]);
    const block = 'begin not atomic insert into t values (2, 0); insert into t values (1, 0); end';
    expect((await rejected(QueryError, query(client, block, NOTHING))).issues[0].code).toBe(
      'unknown_outcome',
    );
  });

  test('query runs what no transaction can hold, and a SET lasts', async () => {
    const { client, rows, count } = await connect(database);
    await rows('create procedure p() select 1 as a');
    for (const sql of ['create table t (a int)', "/* x */ set time_zone = '+02:00'", 'begin'])
      await query(client, sql, NOTHING);
    await query(client, 'insert into t values (?)', NOTHING, { params: [1] });
    await query(client, 'rollback', NOTHING);
    expect([await count(), await rows('select @@time_zone')]).toEqual([0, [['+02:00']]]);
    expect(await query(client, 'call p()', rowEncoder('a INT'))).toEqual([{ a: 1 }]);
    await rejected(
      QueryError,
      query(client, 'insert into t values (?)', NOTHING, { params: ['x'] }),
    );
    await rejected(QueryError, gather(queryBatches(client, 'delete from t', NOTHING)));
  });

  test.each([[[1, 2]], [new Set([1])], [NaN], [new Date(NaN)], ['\ud800']])(
    'the parameter %o is refused',
    async (param) => {
      const { client } = await connect(database);
      const sending = query(client, 'select 1 in (?) as a', NOTHING, { params: [param] });
      expect((await rejected(TypeError, sending)).message).toContain('the parameter 1');
    },
  );

  test('no prepared statement is left, and the callback API serves too', async () => {
    const { config, client, rows } = await connect(database);
    const A = rowEncoder('a INT');
    await createTable(client, 't', A);
    const pool = mysql.createPool(config);
    await insert(pool, 't', [{ a: 1 }], A);
    await pool.promise().end();
    expect((await gather(queryBatches(client.connection, 'select * from t', A))).flat()).toEqual([
      { a: 1 },
    ]);
    const status = Object.fromEntries(await rows("show session status like 'Com_stmt_%'"));
    expect(status.Com_stmt_close).toBe(status.Com_stmt_prepare);
    await rejected(TypeError, query({}, 'select 1', A));
  });

  test('an account that may only insert can insert, and long rows keep within a packet', async () => {
    const { config, rows, schema } = await connect(database);
    await rows('create table t (s longtext) charset utf8mb4');
    const user = schema.slice(0, 20);
    await rows(`create user ${user} identified by 'x'`);
    await rows(`grant insert on t to ${user}`);
    const client = await database.client({ ...config, user, password: 'x' });
    onTestFinished(() => client.end());
    const values = Array.from({ length: 80 }, () => ({ s: '€'.repeat(100_000) }));
    await insert(client, 't', values, rowEncoder('s STRING'));
    expect(await rows('select count(*), min(length(s)) from t')).toEqual([[80, 300_000]]);
  });
});
