import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import pg from 'pg';
import { QueryError, SchemaError, ValueError } from 'rowsmith';
import { formatSchema, parseSchema, rowEncoder } from 'rowsmith';
import { toArrow } from 'rowsmith/arrow';
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import {
  SparkSession,
  createTempView,
  dropTempView,
  pipeThroughNode,
  readSource,
  sql,
  sqlCommand,
  write,
} from '../../packages/spark/src/connect/index.js';
import { POSTGRES } from '../databases/support.js';
import { rejected, summary, thrown } from '../support/errors.js';
import { bundle, isRunning, rowsOf, streamsOf, typeOf } from './spark-support.js';

const AWKWARD = "\uFEFF'a' \"b\" `c` \\n \\' ${spark.app.name} :x ? -- /* \n\r\t\0 é 😀 '''";
const EVENTUALLY = { timeout: 60_000, interval: 100 };
const ENDLESS = 'SELECT max(hash(id)) AS top FROM range(0, 100000000000000, 1, 2)';

let spark;
let folder;
let script;

const rows = (relation) => rowsOf(spark, relation);
const failure = (relation) => rejected(QueryError, rows(relation));

async function open(options, parameters = '') {
  const session = await SparkSession.open(inject('sparkUrl') + parameters, options);
  onTestFinished(() => session.close());
  return session;
}

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'rowsmith-connect-'));
  spark = await SparkSession.open(inject('sparkUrl'));
  script = await bundle(new URL('pipe-script.ts', import.meta.url));
  await spark.addFile('pipe.mjs', script);
});

afterAll(async () => {
  await spark?.close();
  rmSync(folder, { recursive: true });
});

describe('arguments', () => {
  const LEAVES = [
    ['BOOLEAN', [true, false]],
    ['TINYINT', [-128, 0, 127]],
    ['SMALLINT', [-32768, 32767]],
    ['INT', [-(2 ** 31), 0, 2 ** 31 - 1]],
    ['BIGINT', [-(2n ** 63n), 1n, 2n ** 63n - 1n]],
    ['FLOAT', [Math.fround(0.1), -0, NaN, -Infinity, 2 ** -149]],
    ['DOUBLE', [0.1, -0, NaN, Infinity, Number.MIN_VALUE, Number.MAX_VALUE]],
    ['DECIMAL(10,2)', ['0.00', '-1.50', '99999999.99']],
    ['DECIMAL(2,2)', ['0.00', '0.05']],
    ['DECIMAL(38,0)', ['0', '9'.repeat(38)]],
    ['DECIMAL(38,38)', [`0.${'0'.repeat(37)}1`]],
    ['STRING', ['', AWKWARD]],
    ['BINARY', [new Uint8Array(), Uint8Array.of(0, 39, 255)]],
    [
      'DATE',
      ['0001-01-01', '1582-10-10', '1970-01-01', '9999-12-31', '+012345-01-01', '-000044-03-15'],
    ],
    [
      'TIMESTAMP',
      [
        '0001-01-01T00:00:00.000001Z',
        '1969-12-31T23:59:59.999999Z',
        '1582-10-10T00:00:00.000000Z',
        '+012345-01-01T00:00:00.000000Z',
        '-000044-03-15T00:00:00.000000Z',
      ],
    ],
    ['TIMESTAMP_NTZ', ['1582-10-10T00:00:00.000001', '2024-02-29T12:34:56.789012']],
    ['VOID', []],
    ['ARRAY<MAP<STRING, STRUCT<a: INT>>>', []],
  ];

  test.each(LEAVES)('%s keeps its type and its values', async (ddl, some) => {
    const type = typeOf(ddl);
    const named = [...some, null].map((value, index) => [`v${index}`, value]);
    const query = sql(
      `SELECT ${named.map(([name]) => `:${name} AS ${name}`).join(', ')}`,
      Object.fromEntries(named.map(([name, value]) => [name, { type, value }])),
    );
    const { fields } = await spark.schemaOf(query);
    expect(fields.map((field) => field.type)).toEqual(named.map(() => type));
    expect(await rows(query)).toEqual([Object.fromEntries(named)]);
  });

  test('a value that does not fit is refused by name', () => {
    const query = (ddl, value) => () => sql('SELECT :qty', { qty: { type: typeOf(ddl), value } });
    expect(summary(thrown(ValueError, query('TINYINT', 128)))).toEqual(['out_of_range qty']);
    expect(thrown(ValueError, query('DECIMAL(4,1)', '1.25')).message).toContain('qty');
    expect(thrown(ValueError, query('INT', undefined)).message).toContain('qty');
    expect(thrown(SchemaError, query('ARRAY<INT>', [1])).message).toContain('its parts');
  });

  test('only the markers of a decimal are cast', async () => {
    const text = `SELECT /* it's */ ':d\\':d' AS \`:d\`, r'\\' AS raw, -- it's\n typeof(:d) AS type, 1-:d AS rest`;
    expect(await rows(sql(text, { d: { type: typeOf('DECIMAL(9,1)'), value: '-1.5' } }))).toEqual([
      { ':d': ":d':d", raw: '\\', type: 'decimal(9,1)', rest: '2.5' },
    ]);
  });

  test('names and strings in the SQL stay text', async () => {
    const text = "SELECT '😀${spark.app.name}' AS `${env:HOME} :x`, :x AS x";
    expect(await rows(sql(text, { x: { type: typeOf('INT'), value: 1 } }))).toEqual([
      { '${env:HOME} :x': '😀${spark.app.name}', x: 1 },
    ]);
    await rejected(ValueError, rows(sql("SELECT '\ud800'")));
  });
});

describe('results', () => {
  test('a schema comes without running the query', async () => {
    const query = sql(
      "SELECT raise_error('ran') AS a, array(1) AS b, map('k', named_struct('d', 1.5)) AS c",
    );
    expect(formatSchema(await spark.schemaOf(query), 'ddl')).toBe(
      'a VOID,b ARRAY<INT> NOT NULL,c MAP<STRING, STRUCT<d: DECIMAL(2,1) NOT NULL>> NOT NULL',
    );
  });

  test('analysing a statement does not run it', async () => {
    const statement = sql('CREATE TEMP VIEW analysed AS SELECT 1');
    await spark.schemaOf(statement);
    await spark.explain(statement);
    const error = await failure(sql('SELECT * FROM analysed'));
    expect(error.errorClass).toBe('TABLE_OR_VIEW_NOT_FOUND');
  });

  test('every column of a type that rowsmith lacks is named', async () => {
    const query = sql("SELECT INTERVAL 1 DAY AS wait, array(parse_json('1')) AS docs");
    expect(formatSchema(await spark.schemaOf(query), 'ddl')).toMatch(
      /^wait INTERVAL.*docs ARRAY<VARIANT>/,
    );
  });

  test('no rows are one empty stream', async () => {
    const query = sql('SELECT id FROM range(5) WHERE id < 0');
    expect(await streamsOf(spark.run(query))).toHaveLength(1);
    expect(await rows(query)).toEqual([]);
  });

  test('no columns keep their row count', async () => {
    expect(await rows(sql('SELECT * EXCEPT (id) FROM range(3)'))).toEqual([{}, {}, {}]);
  });

  test('a batch larger than a message is put together again', async () => {
    const session = await open({}, '/;grpc_max_message_size=100000');
    const [{ text }] = await rowsOf(session, sql("SELECT repeat('abc', 3000000) AS text"));
    expect(text === 'abc'.repeat(3_000_000)).toBe(true);
  });

  test('many batches come whole and in order', async () => {
    const found = await rows(sql('SELECT int(id) AS id FROM range(0, 300000, 1, 7)'));
    expect(found).toHaveLength(300_000);
    expect(found.every(({ id }, index) => id === index)).toBe(true);
  });
});

describe('sessions', () => {
  test('config is set, beside UTC and ANSI mode', async () => {
    const session = await open({ config: { 'spark.sql.shuffle.partitions': 3 } });
    const [{ value }] = await rowsOf(session, sql('SET spark.sql.shuffle.partitions'));
    expect(value).toBe('3');
    expect(await rows(sql('SELECT current_timezone() AS zone'))).toEqual([{ zone: 'UTC' }]);
    expect((await failure(sql('SELECT 2147483647 + 1'))).errorClass).toBe('ARITHMETIC_OVERFLOW');
  });

  test('config that Spark refuses fails the opening', async () => {
    const error = await rejected(QueryError, open({ config: { 'spark.executor.memory': '9g' } }));
    expect(error.errorClass).toBe('CANNOT_MODIFY_CONFIG');
  });

  test('closing releases the session, and fails its queries', async () => {
    const shared = `/;session_id=${randomUUID()}`;
    const [first, second] = [await open({}, shared), await open({}, shared)];
    const running = rejected(QueryError, rowsOf(first, sql(ENDLESS)));
    await first.command(createTempView('seen', sql('SELECT 1 AS one')));
    expect(await rowsOf(second, sql('SELECT * FROM seen'))).toEqual([{ one: 1 }]);
    await first.close();
    await running;
    const error = await rejected(QueryError, rowsOf(second, sql('SELECT 1')));
    expect(error.errorClass).toBe('INVALID_HANDLE.SESSION_CLOSED');
    await expect(first.schemaOf(sql('SELECT 1'))).rejects.toThrow('the session is closed');
  });

  test('a view of any name is made and dropped', async () => {
    const query = sql('SELECT * FROM `a.b ``c`` ${d}`');
    await spark.command(createTempView('a.b `c` ${d}', sql('SELECT 1 AS one')));
    expect(await rows(query)).toEqual([{ one: 1 }]);
    await spark.command(dropTempView('a.b `c` ${d}'));
    expect((await failure(query)).errorClass).toBe('TABLE_OR_VIEW_NOT_FOUND');
  });
});

describe('interrupts', () => {
  // Each endless query would hold both of the server's cores, and starve the next.
  const expectIdle = async () => expect(await rows(sql('SELECT id FROM range(4)'))).toHaveLength(4);

  test.each([0, 50, 1500])('an abort after %d ms stops the job', async (delay) => {
    const signal = AbortSignal.timeout(delay);
    const error = await rowsOf(spark, sql(ENDLESS), signal).catch((error) => error);
    expect(error).toBe(signal.reason);
    await expectIdle();
  });

  test('leaving the loop stops the job', async () => {
    const slow = 'SELECT id FROM range(0, 100000000000000, 1, 2) WHERE hash(id) > id + 3e9';
    const query = sql(`SELECT id FROM range(0, 1, 1, 1) UNION ALL ${slow}`);
    for await (const stream of spark.run(query)) {
      expect(stream.length).toBeGreaterThan(0);
      break;
    }
    await expectIdle();
  });

  test('an abort stops a command', async () => {
    const signal = AbortSignal.timeout(1000);
    const command = write(sql(ENDLESS), { format: 'json', path: join(folder, 'endless') });
    expect(await spark.command(command, signal).catch((error) => error)).toBe(signal.reason);
    await expectIdle();
  });
});

describe('errors', () => {
  test("an error has Spark's class and state", async () => {
    const error = await rejected(QueryError, spark.schemaOf(sql('SELECT di FROM range(1)')));
    expect(error).toMatchObject({
      name: 'QueryError',
      errorClass: 'UNRESOLVED_COLUMN.WITH_SUGGESTION',
      sqlState: '42703',
    });
    expect(error.message).toContain('[`id`]');
  });

  test('a long message from a task is whole, and has no JVM stack', async () => {
    const error = await failure(sql("SELECT raise_error(repeat('ab', 9000) || id) FROM range(1)"));
    expect(error.errorClass).toBe('USER_RAISED_EXCEPTION');
    expect(error.message).toContain(`${'ab'.repeat(9000)}0`);
    expect(error.message).not.toContain('.scala:');
  });

  test('a task that fails without a class has no JVM stack either', async () => {
    const call = "xpath_string('<a' || id, 'a')";
    const { message } = await failure(sql(`SELECT ${call} FROM range(1)`));
    expect(message).toContain('XML document structures must start and end');
    expect(message).not.toMatch(/\.(scala|java):\d|stacktrace/);
  });

  test('a failure after the first rows is no short result', async () => {
    const error = await failure(sql('SELECT 1 / (id - 99999) FROM range(0, 100000, 1, 4)'));
    expect(error.errorClass).toBe('DIVIDE_BY_ZERO');
  });
});

describe('uploads', () => {
  const encoder = rowEncoder(
    'id INT NOT NULL, `a.b` STRING, at TIMESTAMP, m MAP<STRING, ARRAY<DECIMAL(4,1)>>, s STRUCT<d: DATE NOT NULL>',
  );
  const row = (id) => ({
    id,
    'a.b': id % 2 ? AWKWARD : null,
    at: '2024-02-29T12:34:56.789012Z',
    m: new Map([['k', ['1.5', null]]]),
    s: id % 3 ? { d: '2024-02-29' } : null,
  });

  test.each([[[]], [[0]], [[3]], [[2, 0, 2, 3]]])('streams of %j rows', async (lengths) => {
    const parts = lengths.map((length) => Array.from({ length }, (_, id) => row(id)));
    const streams = parts.map((part) => toArrow(part, encoder));
    const relation = await spark.upload(streams, encoder.schema);
    expect(await spark.schemaOf(relation)).toEqual(encoder.schema);
    expect(await rows(relation)).toEqual(parts.flat());
  });

  test.each([1, 2])('%d streams without columns keep their row count', async (count) => {
    const none = rowEncoder('');
    const streams = Array(count).fill(toArrow([{}, {}, {}], none));
    expect(await rows(await spark.upload(streams, none.schema))).toHaveLength(3 * count);
  });

  test.each([1, 2])('%d streams of several batches are read to the end', async (count) => {
    const flags = rowEncoder('flag BOOLEAN');
    const streams = Array(count).fill(toArrow(Array(140_000).fill({ flag: true }), flags));
    await spark.command(createTempView('flags', await spark.upload(streams, flags.schema)));
    expect(await rows(sql('SELECT int(count(*)) AS n FROM flags'))).toEqual([
      { n: 140_000 * count },
    ]);
  });

  test('more than a message can hold', async () => {
    const blobs = rowEncoder('id INT, blob BINARY');
    const blob = new Uint8Array(10_000).fill(7);
    async function* streams() {
      for (let part = 0; part < 14; part++)
        yield toArrow(
          Array.from({ length: 1000 }, (_, at) => ({ id: part * 1000 + at, blob })),
          blobs,
        );
    }
    const session = await open();
    await session.command(createTempView('blobs', await session.upload(streams(), blobs.schema)));
    const totals = sql('SELECT count(DISTINCT id) AS ids, sum(length(blob)) AS size FROM blobs');
    expect(await rowsOf(session, totals)).toEqual([{ ids: 14_000n, size: 140_000_000n }]);
  });

  test('a dictionary is refused', async () => {
    const stream = tableToIPC(tableFromArrays({ word: ['a', 'b', 'a'] }));
    const error = await rejected(QueryError, spark.upload([stream], parseSchema('word STRING')));
    expect(error.message).toContain('dictionary');
  });
});

describe('sources and sinks', () => {
  const numbers = sql('SELECT int(id) AS id, int(id % 2) AS odd FROM range(0, 4, 1, 1)');

  test('files are written by mode and partition, and filters reach them', async () => {
    const path = join(folder, 'numbers');
    const save = (mode) =>
      spark.command(write(numbers, { format: 'parquet', path, mode, partitionBy: ['odd'] }));
    const source = readSource({ format: 'parquet', paths: [path] });
    await save();
    expect(readdirSync(path)).toEqual(expect.arrayContaining(['odd=0', 'odd=1']));
    expect((await rejected(QueryError, save())).errorClass).toBe('PATH_ALREADY_EXISTS');
    for (const [mode, count] of Object.entries({ append: 8, ignore: 8, overwrite: 4 })) {
      await save(mode);
      expect(await rows(source)).toHaveLength(count);
    }
    await spark.command(createTempView('numbers', source));
    const query = sql('SELECT id FROM numbers WHERE id > :min', {
      min: { type: typeOf('INT'), value: 2 },
    });
    expect(await spark.explain(query)).toContain('GreaterThan(id,2)');
  });

  test('options and a schema are heeded', async () => {
    const [path, options] = [join(folder, 'csv'), { sep: '|', header: 'true' }];
    await spark.command(write(numbers, { format: 'csv', path, options }));
    const schema = parseSchema('id BIGINT, odd STRING');
    const found = await rows(readSource({ format: 'csv', options, schema, paths: [path] }));
    expect(found.at(-1)).toEqual({ id: 3n, odd: '1' });
  });

  test('a table outlives its session', async () => {
    await (await open()).command(write(numbers, { format: 'parquet', table: 'connect_numbers' }));
    expect(await rows(sql('SELECT * FROM connect_numbers'))).toHaveLength(4);
    await spark.command(sqlCommand('DROP TABLE connect_numbers'));
    await failure(sql('SELECT * FROM connect_numbers'));
  });

  test('Postgres is written and read over JDBC, and its password is not shown', async () => {
    const { host, port, database, user, password } = inject('postgres');
    const url = `jdbc:postgresql://${host}:${port}/${database}`;
    const options = {
      url,
      user,
      password,
      dbtable: 'connect_jdbc',
      driver: 'org.postgresql.Driver',
    };
    await spark.command(write(numbers, { format: 'jdbc', options }));

    const client = new pg.Client(POSTGRES.url);
    await client.connect();
    onTestFinished(() => client.end());
    expect((await client.query('DELETE FROM connect_jdbc WHERE odd = 1')).rowCount).toBe(2);

    await spark.command(createTempView('remote', readSource({ format: 'jdbc', options })));
    const query = sql('SELECT id FROM remote WHERE id > 0');
    expect(await rows(query)).toEqual([{ id: 2 }]);
    const plan = await spark.explain(query);
    expect(plan).toContain('GreaterThan(id,0)');
    expect(plan).not.toContain(password);

    spark.conceal(password);
    const misspelt = { url: `jdbc:postgres://${host}/?password=${password}`, dbtable: password };
    const missing = { ...options, dbtable: `no_${password}` };
    for (const options of [misspelt, missing])
      expect(inspect(await failure(readSource({ format: 'jdbc', options })))).not.toContain(
        password,
      );
  });
});

describe('Node on the executors', () => {
  const TEXT = parseSchema('text STRING');
  const ONE_ROW = sql('SELECT 1');
  const pipe = (input, behaviour, value, schema = TEXT) =>
    pipeThroughNode(input, {
      script: 'pipe.mjs',
      argument: JSON.stringify([behaviour, value]),
      schema,
    });
  const echo = async (input) => pipe(input, 'echo', null, await spark.schemaOf(input));

  async function pidIn(file) {
    await vi.waitUntil(() => existsSync(file) && readFileSync(file).length > 0, EVENTUALLY);
    return Number(readFileSync(file, 'utf8'));
  }

  test('values pass through twice, whatever the script logs', async () => {
    const input = sql(
      `SELECT id, :text AS \`a.b\`, nullif(id, 1) AS gap, 1.50 AS price, X'00ff' AS bytes, NULL AS void,
         TIMESTAMP '2024-02-29 12:34:56.789012' AS at, TIMESTAMP_NTZ '2024-02-29 01:02:03' AS local,
         map('k', array(named_struct('d', DATE '0001-01-01'), NULL)) AS nested
       FROM range(0, 3, 1, 4)`,
      { text: { type: typeOf('STRING'), value: AWKWARD } },
    );
    expect(await rows(await echo(await echo(input)))).toEqual(await rows(input));
  });

  test('much data flows both ways at once', async () => {
    const input = sql("SELECT id, repeat('x', 200) AS text FROM range(0, 400000, 1, 2)");
    await spark.command(createTempView('echoed', await echo(input)));
    expect(await rows(sql('SELECT sum(id) AS total FROM echoed'))).toEqual([
      { total: (400_000n * 399_999n) / 2n },
    ]);
  });

  test('a query that needs few columns of the output prunes none of the input', async () => {
    const input = sql('SELECT id, id + 1 AS next FROM range(0, 3, 1, 1)');
    await spark.command(createTempView('described', pipe(input, 'describe')));
    expect(await rows(sql('SELECT upper(text) AS text FROM described'))).toEqual([
      { text: '2 COLUMNS' },
      { text: '3 ROWS' },
    ]);
  });

  test('a partition is one stream, even without columns', async () => {
    const input = sql('SELECT * EXCEPT (id) FROM range(0, 25000, 1, 1)');
    expect(await rows(pipe(input, 'describe'))).toEqual([
      { text: '0 columns' },
      { text: '25000 rows' },
    ]);
    expect(await rows(await echo(input))).toHaveLength(25_000);
  });

  test('a large argument stays text, and the input may go unread', async () => {
    const value = `${AWKWARD}""")\nraise SystemExit`.repeat(50_000);
    const input = sql('SELECT id FROM range(0, 500000, 1, 1)');
    const text = createHash('sha256').update(value).digest('hex');
    expect(await rows(pipe(input, 'digest', value))).toEqual([{ text }]);
    expect(await rows(pipe(input, 'nothing'))).toEqual([]);
  });

  test('a first use may be a view, and a cached one runs once', async () => {
    const session = await open();
    await session.addFile('pipe.mjs', script);
    await session.addFile('pipe.mjs', script);
    const pidFile = join(folder, 'cached.pid');
    await session.command(createTempView('piped', pipe(ONE_ROW, 'pid', pidFile)));
    await session.command(sqlCommand('CACHE LAZY TABLE piped'));
    expect(existsSync(pidFile)).toBe(false);
    const read = () => rowsOf(session, sql('SELECT text FROM piped'));
    const first = await read();
    expect(await read()).toEqual(first);
    await session.command(sqlCommand('UNCACHE TABLE piped'));
    expect(await read()).not.toEqual(first);
  });

  test.each(['throw', 'throwLater'])('%s gives the message and the stack', async (behaviour) => {
    const text = `no "rate" for é\n${'x'.repeat(5000)}`;
    const { message } = await failure(pipe(sql('SELECT id FROM range(500000)'), behaviour, text));
    expect(message).toContain(`RangeError: ${text}\n    at addTax (`);
    expect(message).not.toMatch(/Traceback|\.py|\.scala|org\.apache/);
  });

  test.each([
    ['exit', 'exited with status 0 before it finished its partition\nlast words'],
    ['die', 'was killed by signal 9'],
    ['garbage', 'is not Arrow IPC'],
    ['echo', 'gave struct<1:int> in place of struct<text:string>'],
  ])('%s fails the task', async (behaviour, expected) => {
    expect((await failure(pipe(ONE_ROW, behaviour))).message).toContain(expected);
  });

  test('a script that does not load says why', async () => {
    await spark.addFile('broken.mjs', Buffer.from('throw new TypeError("at the top");'));
    const relation = pipeThroughNode(ONE_ROW, { script: 'broken.mjs', argument: '', schema: TEXT });
    expect((await failure(relation)).message).toContain('TypeError: at the top');
  });

  test("a failure in the input is Spark's own", async () => {
    const input = sql('SELECT 1 / (id - 50000) AS ratio FROM range(0, 60000, 1, 1)');
    expect((await failure(await echo(input))).errorClass).toBe('DIVIDE_BY_ZERO');
  });

  test('an abort kills a busy child', async () => {
    const [pidFile, controller] = [join(folder, 'spin.pid'), new AbortController()];
    const running = rowsOf(spark, pipe(ONE_ROW, 'spin', pidFile), controller.signal);
    const pid = await pidIn(pidFile);
    expect(isRunning(pid)).toBe(true);
    controller.abort(new Error('enough'));
    await expect(running).rejects.toThrow('enough');
    await vi.waitUntil(() => !isRunning(pid), EVENTUALLY);
  });

  test('a limit kills a child that has more to give', async () => {
    const pidFile = join(folder, 'endless.pid');
    await spark.command(createTempView('endless', pipe(ONE_ROW, 'endless', pidFile)));
    expect(await rows(sql('SELECT * FROM endless LIMIT 2'))).toHaveLength(2);
    const pid = await pidIn(pidFile);
    await vi.waitUntil(() => !isRunning(pid), EVENTUALLY);
  });
});
