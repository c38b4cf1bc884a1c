// Databases that have no connector, through a `jdbc:` URL. H2 and Derby run inside Spark's own process.
import { inspect } from 'node:util';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { QueryError, SchemaError, ValueError, formatSchema, rowEncoder } from 'rowsmith';
import { SparkSession, readSource } from '../../packages/spark/src/connect/index.js';
import { gather } from '../databases/postgres/support.js';
import { POSTGRES, newName } from '../databases/support.js';
import { expectRows, opened } from '../dataset/support.js';
import { rejected, summary } from '../support/errors.js';

const engine = opened(inject('sparkUrl'));
const embedded = opened();

const PASSWORD = 'hunter2';
const SOURCES = [
  {
    name: 'H2',
    url: `jdbc:h2:mem:${newName()};DB_CLOSE_DELAY=-1`,
    properties: { user: 'me', password: PASSWORD },
  },
  {
    name: 'Derby',
    url: `jdbc:derby:memory:${newName()};create=true;user=app;password=${PASSWORD}`,
  },
];

const TYPE =
  rowEncoder(`id INT, big BIGINT, name STRING, total DECIMAL(10,2), ratio DOUBLE, small FLOAT,
  stamp TIMESTAMP, born DATE, flag BOOLEAN, raw BINARY, wake STRING`);
const ROWS = [
  [
    1,
    2n ** 53n + 1n,
    'abc',
    '19.90',
    0.1 + 0.2,
    0.5,
    '2024-03-31T02:30:00.000001Z',
    '1999-12-31',
    true,
    Uint8Array.of(0, 255),
    '07:30:00',
  ],
  [9, null, 'ABC', null, null, null, '2024-04-30T00:00:00Z', null, false, null, null],
  new Array(11).fill(null),
].map(TYPE.fromRow);

/** Spark runs `sessionInitStatement` before a query. */
async function execute(url, properties, sessionInitStatement) {
  const session = await SparkSession.open(inject('sparkUrl'));
  const options = { ...properties, url, sessionInitStatement, dbtable: '(values 1) v (n)' };
  await gather(session.run(readSource({ format: 'jdbc', options }))).finally(() => session.close());
}

describe.each(SOURCES)('$name', ({ name, url, properties }) => {
  const read = (encoder, options) => engine.db.read(url, encoder, { properties, ...options });

  beforeAll(async () => {
    const bytes = name === 'H2' ? 'varbinary(9)' : 'varchar(9) for bit data';
    const text = name === 'H2' ? 'varchar_ignorecase(9)' : 'varchar(9)';
    const digits = name === 'H2' ? '(9)' : '';
    const statements = [
      `create table orders (id int, big bigint, name ${text}, total decimal(10,2), ratio float, small real,
        stamp timestamp${digits}, born date, flag boolean, raw ${bytes}, wake time)`,
      `insert into orders values
        (1, 9007199254740993, 'abc', 19.9, 0.30000000000000004e0, 0.5, '2024-03-31 02:30:00.000001', '1999-12-31', true, X'00ff', '07:30:00'),
        (9, null, 'ABC', null, null, null, '2024-04-30 00:00:00', null, false, null, null),
        (null, null, null, null, null, null, null, null, null, null, null)`,
      `create table "o; --" ("a b'" timestamp${digits})`,
      `insert into "o; --" values ('2024-01-01 00:00:00.000000001')`,
    ];
    for (const statement of statements) await execute(url, properties, statement);
  });

  test('values are exact, and text is compared as Spark compares it', async () => {
    const orders = await read(TYPE, { table: 'orders' });
    const expected = ROWS.map(TYPE.parse);
    await expectRows(orders, expected);
    await expectRows(
      orders.where((row) => row.name.eq('abc').not()),
      [expected[1]],
    );
    const byId = orders.where(({ id }) => id.lt(5));
    await expectRows(byId, [expected[0]]);
    const plan = await byId.explain();
    expect(plan).toMatch(/PushedFilters: .*LessThan\(ID,5\)/);
    expect(plan).not.toContain(PASSWORD);
  });

  test('a type binds before the first row, and a query needs none', async () => {
    const wrong = read(rowEncoder('big INT, other INT NOT NULL'), { table: 'orders' });
    expect(summary(await rejected(SchemaError, wrong))).toEqual([
      'type_mismatch big',
      'missing_column other',
    ]);
    const untyped = await read(undefined, { query: 'select total, ratio, stamp from orders' });
    expect(formatSchema(untyped.schema, 'ddl')).toMatch(
      /DECIMAL\(10,2\),\s*RATIO DOUBLE,\s*STAMP TIMESTAMP_NTZ/,
    );
  });

  test('a name that would be SQL stays a name, and nanoseconds are not cut', async () => {
    await rejected(ValueError, (await read(undefined, { table: 'o; --' })).collect());
  });

  test('partitionBy misses no row and doubles none', async () => {
    for (const column of ['id', 'stamp']) {
      const parts = await read(TYPE, { table: 'orders', partitionBy: { column, parts: 3 } });
      await expectRows(parts, ROWS.map(TYPE.parse));
      expect(
        await (await engine.db.sql`select distinct spark_partition_id() from ${parts}`).count(),
      ).toBe(2);
    }
  });
});

test('a number without a precision is not rounded', async () => {
  const { host, port, database, user, password } = POSTGRES.config;
  const digits = '0.1234567890123456789012345';
  const query = `select ${digits}::numeric as n`;
  const options = { query, properties: { user, password } };
  const url = `jdbc:postgresql://${host}:${port}/${database}`;
  const rows = await engine.db.read(url, rowEncoder('n DECIMAL(26,25)'), options);
  await expectRows(rows, [{ n: digits }]);
});

test.each([
  [`jdbc:nothing://localhost;user=me;password={${PASSWORD};x}`],
  [`jdbc:nothing:thin:me/${PASSWORD}@localhost:0`],
  [`jdbc:h2:mem:x;NO_SUCH_SETTING=1;PASSWORD=${PASSWORD}`],
  [
    'jdbc:h2:mem:x',
    { query: `select ${PASSWORD}`, table: undefined, properties: { password: PASSWORD } },
  ],
])('no error of %s shows its password', async (url, options) => {
  const error = await rejected(QueryError, engine.db.read(url, { table: 't', ...options }));
  expect(inspect(error, { depth: null })).not.toContain(PASSWORD);
});

test('old days stay where they are, and no name is taken for a keyword or for another table', async () => {
  const { host, port, database, user, password } = POSTGRES.config;
  const read = (options) =>
    engine.db.read(`jdbc:postgresql://${host}:${port}/${database}`, {
      properties: { user, password },
      ...options,
    });
  const days = await read({
    query: "select date '1582-10-10' as d, timestamptz '1000-01-01 00:00Z' as t",
  });
  await expectRows(days, [{ d: '1582-10-10', t: '1000-01-01T00:00:00.000000Z' }]);
  await rejected(
    ValueError,
    (await read({ query: "select timestamptz 'infinity' as t" })).collect(),
  );
  expect((await rejected(QueryError, read({ table: 'user' }))).message).toContain(
    '"user" does not exist',
  );
});

test('a driver that is missing is called that', async () => {
  for (const properties of [{}, { driver: 'org.example.Driver' }]) {
    const reading = engine.db.read('jdbc:nothing:x', { table: 't', properties });
    expect((await rejected(QueryError, reading)).message).toContain('--jars');
  }
});

test('what cannot be done is refused with the remedy', async () => {
  const [{ url }] = SOURCES;
  const rows = await engine.db.from([], TYPE);
  for (const [attempt, remedy] of [
    [() => embedded.db.read(url, { table: 't' }), 'needs Spark'],
    [() => rows.write(url, { table: 't' }), 'db.sql'],
    [
      () => engine.db.read(url, { table: 't', properties: { pushdownPredicate: 'true' } }),
      'rowsmith sets',
    ],
    [
      () =>
        engine.db.read('jdbc:derby:memory:x', { table: 't', properties: { bootPassword: 'x' } }),
      'in the URL',
    ],
    [() => engine.db.read(POSTGRES.url, { table: 't', properties: {} }), 'for a jdbc: URL'],
  ])
    expect((await rejected(TypeError, attempt())).message).toContain(remedy);
});
