// What every SqlConnector does, on both engines. Each database has a file for what is its own.
import { inspect } from 'node:util';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { CONNECTORS, connectorOf } from '#dataset';
import { QueryError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { DATABASES, newName, withOptionals } from '../databases/support.js';
import { expectRows, foos, opened } from '../dataset/support.js';
import { rejected, summary } from '../support/errors.js';

const ATOMS = rowEncoder(`b BOOLEAN, i INT, l BIGINT, d DOUBLE, m DECIMAL(38,10), s STRING,
  x BINARY, day DATE, at TIMESTAMP, local TIMESTAMP_NTZ`);
const ATOM_ROWS = [
  [
    true,
    2 ** 31 - 1,
    2n ** 63n - 1n,
    0.1,
    `${'9'.repeat(28)}.0000000001`,
    'Z',
    Uint8Array.of(0, 255),
    '9999-12-31',
    '2024-02-29T23:59:59.999999Z',
    '2024-03-31T02:30:00.000001',
  ],
  [
    false,
    -7,
    -(2n ** 53n) - 1n,
    5e-324,
    '-0.5000000000',
    'a\'\\" 😀 ',
    new Uint8Array(),
    '1000-01-01',
    '1970-01-01T00:00:01Z',
    '1969-12-31T23:59:59.5',
  ],
  [true, 0, 0n, 1.7976931348623157e308, '0.0000000000', 'z', null, '2000-02-29', null, null],
  new Array(10).fill(null),
].map(ATOMS.fromRow);

const FILTERS = [
  (row) => row.s.isIn(['a\'\\" 😀 ', 'Z']).or(row.day.lt('2000-02-29')),
  (row) => row.s.eq('z').not().and(row.m.gte('-0.5')),
  (row) => row.s.eq('z'),
  (row) => row.s.lt('a'),
  (row) => row.l.eq(-(2n ** 53n)).or(row.i.gt(0)),
  (row) => row.l.lt(-(2n ** 53n)),
  (row) => row.m.gte('0').and(row.b),
  (row) => row.d.eq(0.1).or(row.d.lte(5e-324)),
  (row) => row.at.gt('2024-02-29T23:59:59.999998Z').or(row.at.isNull()),
  (row) => row.local.lt('1970-01-01T00:00:00'),
];
/** The connector writes a filter alike for both engines, but for its texts. */
const ON_SPARK = 2;

const KEYED = rowEncoder('id INT, name STRING, n INT');
const keyed = (...rows) => rows.map(KEYED.fromRow);

test('every connector has a server here', () => {
  expect(new Set(DATABASES.map(({ url }) => connectorOf(url)))).toEqual(new Set(CONNECTORS));
});

describe.each(DATABASES)('$name', (database) => {
  const { url } = database;
  const connector = connectorOf(url);
  let client;
  beforeAll(async () => {
    client = await database.client(database.config);
  });
  afterAll(() => client.end());
  const run = (sql) => database.rows(client, sql);
  const created = async (columns, table = newName()) => {
    await run(`create table ${table} (${columns})`);
    return table;
  };

  describe.each([
    ['duckdb', undefined],
    ['spark', inject('sparkUrl')],
  ])('on %s', (_, target) => {
    const engine = opened(target);
    const stored = async (rows, encoder, table = newName()) => {
      await (await engine.db.from(rows, encoder)).write(url, { table });
      return table;
    };

    test('values come back exact, and a filter keeps the rows that the engine would', async () => {
      const table = await stored(ATOM_ROWS, ATOMS);
      const [read, local] = [
        await engine.db.read(url, ATOMS, { table }),
        await engine.db.from(ATOM_ROWS, ATOMS),
      ];
      await expectRows(read, await local.collect());
      for (const filter of target ? FILTERS.slice(0, ON_SPARK) : FILTERS) {
        const expected = await local.where(filter).collect();
        expect(expected.length).toBeGreaterThan(0);
        await expectRows(read.where(filter), expected);
        if (!target) expect(await read.where(filter).explain(), String(filter)).toContain('WHERE');
      }
      const query = `select * from ${table}`;
      await expectRows(await engine.db.read(url, ATOMS, { query }), await local.collect());
    });

    test('names and values that would be SQL stay text, in a table and in a query', async () => {
      const odd = `"'\`;-- ?`;
      const encoder = rowEncoder({
        kind: 'struct',
        fields: [{ name: odd, type: { kind: 'string' }, nullable: true, metadata: {} }],
      });
      const table = await stored([{ [odd]: odd }, { [odd]: '' }], encoder, newName() + odd);
      const query = `SELECT ${connector.quoteName(odd)} FROM ${connector.quoteTable(table)};`;
      for (const options of [{ table }, { query }]) {
        const rows = await engine.db.read(url, options);
        await expectRows(
          rows.where((row) => row[odd].eq(odd)),
          [{ [odd]: odd }],
        );
      }
    });

    test('a write does what ifExists says, with all of its rows or none', async () => {
      const table = await stored(foos(1), FooEncoder);
      const good = await engine.db.from(foos(2), FooEncoder);
      const nulls = await engine.db.from([{ a: null, b: '' }], rowEncoder('a INT, b STRING'));
      const read = await engine.db.read(url, FooEncoder, { table });
      expect((await rejected(QueryError, good.write(url, { table }))).message).toMatch(/exists/);
      const bad = good.union(nulls.as(FooEncoder));
      await rejected(ValueError, bad.write(url, { table, ifExists: 'replace' }));
      await good.write(url, { table, ifExists: 'append' });
      await expectRows(read, foos(1, 2));
      await good.write(url, { table, ifExists: 'replace' });
      await expectRows(read, foos(2));
    });

    test('a type that does not fit is refused before the first row, in both directions', async () => {
      const table = await stored([], FooEncoder);
      const other = rowEncoder('a DATE NOT NULL, c INT NOT NULL');
      const problems = ['type_mismatch a', 'missing_column c'];
      const reading = engine.db.read(url, other, { table });
      expect(summary(await rejected(SchemaError, reading))).toEqual(problems);
      const writing = (await engine.db.from([], other)).write(url, { table, ifExists: 'append' });
      expect(summary(await rejected(SchemaError, writing))).toEqual(problems);
      await rejected(QueryError, engine.db.read(url, { table: newName() }));
    });

    test('an upsert makes its table, can run twice, and refuses a key that is null or comes twice', async () => {
      const table = newName();
      const upsert = async (rows, more) =>
        (await engine.db.from(rows, KEYED)).write(url, {
          table,
          upsert: { keys: ['id', 'name'], ...more },
        });
      const first = keyed([1, 'a', 1], [1, 'A', 2], [2, 'a', null]);
      await upsert(first);
      await upsert(keyed([1, 'A', 3], [3, 'a ', 4]));
      const read = await engine.db.read(url, KEYED, { table });
      const expected = keyed([1, 'a', 1], [1, 'A', 3], [2, 'a', null], [3, 'a ', 4]);
      const twice = await rejected(
        ValueError,
        upsert(keyed([9, 'x', 1], [1, 'a', 5], [9, 'x', 2])),
      );
      expect(twice.message).toMatch(/"9", "x"[^]*distinctBy/);
      if (!target) {
        expect(summary(await rejected(ValueError, upsert(keyed([9, null, 1]))))).toEqual([
          'null_value name',
        ]);
        await upsert(first, { update: [] });
        await rejected(QueryError, upsert(first, { keys: ['n'] }));
      }
      await expectRows(read, expected);
    });

    test('an upsert leaves what an absent field had, and takes no row for one with other keys', async () => {
      const table = await created(
        `k int primary key, id ${database.counter}, a int default 7, b int unique`,
      );
      const type = withOptionals({ k: 'int', 'id?': 'int', 'a?': 'int', b: 'int' });
      const write = async (rows, options) =>
        (await engine.db.from(rows, type)).write(url, { table, ...options });
      await write(
        [
          { k: 1, a: 1, b: 1 },
          { k: 2, id: 0, b: 2 },
        ],
        { ifExists: 'append' },
      );
      const upsert = { keys: ['k'] };
      await write(
        [
          { k: 1, b: 3 },
          { k: 2, a: 2, b: 4 },
        ],
        { upsert },
      );
      // The first statement succeeds, and must be undone.
      const clashing = [
        { k: 1, a: 9, b: 5 },
        { k: 3, b: 4 },
        { k: 4, id: 9, b: 6 },
      ];
      expect((await rejected(QueryError, write(clashing, { upsert }))).message).toContain('unique');
      expect((await run(`select * from ${table} order by k`)).join(' ')).toBe('1,1,1,3 2,0,2,4');
    });

    test('partitionBy misses no row and doubles none', async () => {
      const type = rowEncoder('id BIGINT, at TIMESTAMP, day DATE, d DOUBLE, s STRING');
      const rows = [-(2n ** 63n), -1n, 0n, 1n, 2n ** 62n, 2n ** 63n - 1n].map((id, n) =>
        type.fromRow([id, `2024-01-0${n + 1}T00:00:00Z`, `2024-01-0${(n % 2) + 1}`, n / 5, 's']),
      );
      rows.push(type.fromRow([null, null, null, null, 'null']));
      const table = await stored(rows, type);
      const read = (column, encoder = type) =>
        engine.db.read(url, encoder, { table, partitionBy: { column, parts: 5 } });
      const expected = await (await engine.db.read(url, type, { table })).collect();
      for (const column of ['id', 'at', 'day', 'd']) await expectRows(await read(column), expected);
      const others = await read('id', rowEncoder('s STRING'));
      expect(await others.where(({ s }) => s.eq('none')).count()).toBe(0);
      if (target) {
        const tasks = await engine.db
          .sql`select distinct spark_partition_id() from ${await read('at')}`;
        expect(await tasks.count()).toBe(5);
      }
      expect(summary(await rejected(SchemaError, read('s')))).toEqual(['type_mismatch s']);
      expect(summary(await rejected(SchemaError, read('ids')))).toEqual(['missing_column ids']);
    });

    if (database.name !== 'Postgres') {
      test("MySQL's own types are read exactly, from a table and from a query", async () => {
        const table =
          await created(`f float, u bigint unsigned, t timestamp(6) null, bits bit(9), flag boolean,
          y year, span time(3), e enum('a', 'B'), wide decimal(65,30), doc json, latin char(9) charset latin1`);
        await run(`insert into ${table} values (16777216, ~0, from_unixtime(1.000001), 300, true, 2024,
          '-30:00:00.5', 'B', 0.5, '{"n": 9007199254740993}', 'é')`);
        const type =
          rowEncoder(`f FLOAT, u DECIMAL(20,0), t TIMESTAMP, bits INT, flag BOOLEAN, y INT,
          span STRING, e STRING, wide DECIMAL(2,1), doc STRUCT<n: BIGINT>, latin STRING`);
        const cells = [
          16777216,
          '18446744073709551615',
          '1970-01-01T00:00:01.000001Z',
          300,
          true,
          2024,
        ];
        const row = type.fromRow([...cells, '-30:00:00.500', 'B', '0.5', [9007199254740993n], 'é']);
        const read = await engine.db.read(url, type, { table });
        await expectRows(await engine.db.read(url, type, { query: `select * from ${table}` }), [
          row,
        ]);
        await read.write(url, { table, ifExists: 'append' });
        // Neither the collation nor the character set decides.
        await expectRows(
          read.where(({ e, latin }) => e.lt('a').and(latin.isIn(['é', '😀']))),
          [row, row],
        );
        await expectRows(
          read.where(({ latin }) => latin.eq('E')),
          [],
        );
        expect(await read.where(({ y }) => y.gt(69)).count()).toBe(2);
      });

      if (database.name === 'MariaDB')
        test("an empty string stays one whatever the server's mode, and a uuid is one key in any case", async () => {
          const table = await created('id int, name uuid primary key, n int, note text');
          const type = rowEncoder('name STRING, note STRING');
          const name = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
          const upsert = async (...names) =>
            (
              await engine.db.from(
                names.map((one) => ({ name: one, note: '' })),
                type,
              )
            ).write(url, { table, upsert: { keys: ['name'] } });
          await run("set global sql_mode = 'EMPTY_STRING_IS_NULL'");
          await upsert(name).finally(() => run("set global sql_mode = ''"));
          await rejected(ValueError, upsert(name, name.toUpperCase()));
          expect(await run(`select note from ${table}`)).toEqual([['']]);
        });

      test('keys that a collation finds equal are refused, and so is replacing a table that another needs', async () => {
        const table = await created('id int, name varchar(9) primary key, n int');
        const rows = await engine.db.from(keyed([1, 'a', 1], [1, 'A', 2]), KEYED);
        await rejected(ValueError, rows.write(url, { table, upsert: { keys: ['name'] } }));
        await created(`name varchar(9), foreign key (name) references ${table} (name)`);
        const { message } = await rejected(
          QueryError,
          rows.write(url, { table, ifExists: 'replace' }),
        );
        expect(message).toContain('foreign key');
        expect(await run("show tables like 'rowsmith\\_%'")).toEqual([]);
      });
    }

    test('each of its schemes reaches it, and no error shows a password', async () => {
      const table = await created('a int');
      for (const scheme of connector.schemes) {
        const read = (password) => {
          const { host, pathname, search, username } = new URL(url);
          if (!scheme.startsWith('jdbc'))
            return engine.db.read(
              `${scheme}://${username}:${password}@${host}${pathname}${search}`,
              { table },
            );
          const properties = { user: username, password };
          return engine.db.read(`${scheme}://${host}${pathname}${search}`, { table, properties });
        };
        const isRefused = scheme.startsWith('jdbc') && !target;
        if (!isRefused) await read(database.config.password);
        const error = await rejected(isRefused ? TypeError : QueryError, read('hunter2'));
        expect(inspect(error, { depth: null })).not.toContain('hunter2');
      }
    });
  });
});
