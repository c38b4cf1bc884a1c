// Each kind of write on Spark, over a connection that breaks. FAULTS=all breaks it at every chunk of
// bytes, before and after it is forwarded; by default, after every command.
import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import pg from 'pg';
import { afterAll, describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { QueryError } from 'rowsmith';
import { connect } from 'rowsmith/dataset';
import { readRows, writeRows } from 'rowsmith/files';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { MYSQLS, POSTGRES, connect as connectTo } from '../databases/support.js';
import * as jobs from '../dataset/jobs.js';
import { Site } from '../dataset/stream-support.js';
import { MODULES, foos, opened } from '../dataset/support.js';
import { rejected } from '../support/errors.js';
import { folderWith } from '../support/files.js';
import { startProxy } from '../support/proxy.js';

const IS_THOROUGH = process.env.FAULTS === 'all';
const AT_ONCE = 4;
const IMPATIENT = 'grpc_keepalive_time_ms=200;grpc_keepalive_timeout_ms=2000';
/** The bytes by which a request asks for an execution that can be reattached to. */
const COMMAND = Buffer.of(0x2a, 4, 0x0a, 2, 8, 1);
/** The bytes of the response that says that an execution is complete. */
const COMPLETE = Buffer.of(0x72, 0, 0x7a, 36);
const UNANSWERED = { holding: COMPLETE, direction: 'toClient', when: 'before' };

const direct = opened(inject('sparkUrl'));
const client = new pg.Pool({ ...inject('postgres'), max: 1 });
afterAll(() => client.end());

const numbersOf = (rows) => rows.map(({ a }) => a).sort();
const newName = () => `t${randomUUID().replaceAll('-', '')}`;
const newRows = async (db) =>
  (await db.sql`select int(id) as a, 'b' as b from range(2, 4, 1, 2)`).as(FooEncoder);

const folder = (ifExists) => async () => {
  const path = folderWith()('foos.parquet/');
  if (ifExists !== 'error') await writeRows(path, foos(1), FooEncoder);
  return {
    write: (rows) => rows.write(path, { ifExists }),
    stored: async () => (existsSync(path) ? numbersOf(await readRows(path, FooEncoder)) : null),
  };
};

const table = (ifExists, write) => async () => {
  const name = newName();
  if (ifExists !== 'error')
    await direct.db.sql`create table identifier(${name}) using parquet as select 1 as a, 'b' as b`;
  return {
    write: (rows, db) => (write ? write(db, name, rows) : rows.saveAsTable(name, { ifExists })),
    async stored() {
      if ((await (await direct.db.sql`show tables like ${name}`).count()) === 0) return null;
      await direct.db.sql`refresh table identifier(${name})`;
      return numbersOf(await (await direct.db.table(name)).collect());
    },
  };
};

const postgres = (ifExists) => async () => {
  const name = newName();
  await client.query('create schema if not exists faults').catch(() => undefined);
  await client.query(`create table faults.${name} as select 1 as a, 'b' as b`);
  return {
    // Uploads the executors' program, which cannot finish on a connection that is cut this often.
    prepare: (rows) => rows.write(POSTGRES.url, { table: ['faults', newName()] }),
    write: (rows, _, url = POSTGRES.url) => rows.write(url, { table: ['faults', name], ifExists }),
    stored: async () => numbersOf((await client.query(`table faults.${name}`)).rows),
  };
};
afterAll(() => client.query('drop schema if exists faults cascade'));

const insert = (db, name, rows) => db.sql`insert into identifier(${name}) select * from ${rows}`;

/** How to make a place to write to, and its rows before and after. */
const WRITES = [
  ['a new folder', folder('error'), null, [2, 3]],
  ['an append to a folder', folder('append'), [1], [1, 2, 3]],
  ['a replaced folder', folder('replace'), [1], [2, 3]],
  ['a new table', table('error'), null, [2, 3]],
  ['an append to a table', table('append'), [1], [1, 2, 3]],
  ['a replaced table', table('replace'), [1], [2, 3]],
  ['an INSERT', table('append', insert), [1], [1, 2, 3]],
  ['an append to Postgres', postgres('append'), [1], [1, 2, 3]],
];

async function throughProxy(use, parameters = IMPATIENT) {
  const proxy = await startProxy(new URL(inject('sparkUrl')).port);
  const db = await connect(`sc://127.0.0.1:${proxy.port}/;${parameters}`, { modules: MODULES });
  try {
    return await use(db, proxy);
  } finally {
    proxy.restore();
    await db.close();
    await proxy.close();
  }
}

/** Sets the fault again whenever it has struck, for as long as `work` runs. Gives how often it did. */
async function underFaults(proxy, step, fault, work) {
  let count = 0;
  proxy.breakAt(step, fault);
  const timer = setInterval(() => {
    if (!proxy.hasStruck) return;
    count++;
    proxy.breakAt(step, fault);
  }, 2);
  await work().finally(() => clearInterval(timer));
  proxy.restore();
  return count;
}

describe.each(WRITES)('%s', (_, makePlace, before, after) => {
  // A command or an answer that did not arrive is sent again, and so counts twice.
  test.each([
    ['before each command arrives', 1, { holding: COMMAND, when: 'before' }],
    ['after each command has run', 1, UNANSWERED],
    ['among the answers', 10, { direction: 'toClient', when: 'after' }],
  ])('happens once, though the connection is cut %s', async (_, step, fault) => {
    const place = await makePlace();
    await throughProxy(async (db, proxy) => {
      const rows = await newRows(db);
      await place.prepare?.(rows);
      const write = async () => {
        // The fault lets one command through for each that it stops, starting with this.
        await rows.count();
        await place.write(rows, db);
      };
      expect(await underFaults(proxy, step, fault, write)).toBeGreaterThan(0);
    }, '');
    expect(await place.stored()).toEqual(after);
  });

  const faults = IS_THOROUGH
    ? ['cut', 'stall'].flatMap((how) => ['before', 'after'].map((when) => ({ how, when })))
    : [{ how: 'cut', ...UNANSWERED }];
  test.each(faults)(
    'agrees with its outcome after a lasting $how $when any step',
    { timeout: IS_THOROUGH ? 3_600_000 : 600_000 },
    async (fault) => {
      const outcomes = new Set();
      async function attempt(step) {
        const place = await makePlace();
        return throughProxy(async (db, proxy) => {
          const rows = await newRows(db);
          proxy.breakAt(step, { ...fault, isLasting: true });
          const error = await place.write(rows, db).then(
            () => undefined,
            (error) => error,
          );
          if (error) expect(error).toBeInstanceOf(QueryError);
          const outcome = /outcome .* is unknown/.test(error) ? 'unknown' : error ? 'none' : 'all';
          outcomes.add(outcome);
          if (outcome !== 'unknown')
            expect(await place.stored(), `step ${step}`).toEqual(error ? before : after);
          return proxy.hasStruck;
        });
      }
      let next = 0;
      const sweep = async () => {
        while (await attempt(next++));
      };
      await Promise.all(Array.from({ length: AT_ONCE }, sweep));
      expect([...outcomes]).toEqual(expect.arrayContaining(['unknown', 'all']));
    },
  );
});

test('a write goes on past connections that stall', async () => {
  const place = await folder('append')();
  await throughProxy(async (db, proxy) => {
    const rows = await newRows(db);
    const fault = { how: 'stall', ...UNANSWERED };
    expect(await underFaults(proxy, 3, fault, () => place.write(rows))).toBeGreaterThan(1);
  });
  expect(await place.stored()).toEqual([1, 2, 3]);
});

test("a write to Postgres resolves if it is Spark's connection that is cut after the commit", async () => {
  const proxy = await startProxy(inject('postgres').port);
  onTestFinished(proxy.close);
  const url = Object.assign(new URL(POSTGRES.url), { port: proxy.port });
  const rows = await newRows(direct.db);
  for (const when of ['before', 'after']) {
    const place = await postgres('replace')();
    proxy.breakAt(0, { when, holding: 'GROUP BY task' });
    const writing = place.write(rows, direct.db, url);
    await (when === 'before' ? rejected(QueryError, writing) : writing);
    expect([proxy.hasStruck, await place.stored()]).toEqual([
      true,
      when === 'before' ? [1] : [2, 3],
    ]);
  }
});

test.each([false, true])(
  "a write agrees with its outcome if Spark's connection to Postgres is cut (lasting: %s)",
  { timeout: 3_600_000 },
  async (isLasting) => {
    const proxy = await startProxy(inject('postgres').port);
    onTestFinished(proxy.close);
    const url = Object.assign(new URL(POSTGRES.url), { port: proxy.port });
    const rows = await newRows(direct.db);
    // By default, after each statement that changes something.
    const faults = IS_THOROUGH ? [undefined] : ['CREATE TABLE', 'INSERT INTO', 'COMMIT'];
    for (const holding of faults) {
      for (let step = 0; step === 0 || proxy.hasStruck; step++) {
        const place = await postgres('append')();
        proxy.breakAt(step, { when: 'after', holding, isLasting });
        const error = await place.write(rows, direct.db, url).catch((error) => error);
        proxy.restore();
        if (isLasting && /outcome .* is unknown/.test(error)) continue;
        expect(await place.stored(), `step ${step}`).toEqual(error ? [1] : [1, 2, 3]);
      }
    }
  },
);

test.each([
  ['append', 'DELETE FROM', [1, 2, 3]],
  ['replace', 'RENAME TABLE', [2, 3]],
])(
  "a write to MySQL with %s knows its outcome if Spark's connection is cut at the commit",
  async (ifExists, holding, after) => {
    const [database] = MYSQLS;
    const { rows: run, schema } = await connectTo(database);
    const proxy = await startProxy(database.config.port);
    onTestFinished(proxy.close);
    const url = Object.assign(new URL(database.url), { port: proxy.port });
    const rows = await newRows(direct.db);
    await run(`create table t as select 1 as a, 'b' as b`);
    for (const when of ['before', 'after']) {
      proxy.breakAt(0, { when, holding, direction: 'toServer' });
      const error = await rows
        .write(url, { table: [schema, 't'], ifExists })
        .catch((error) => error);
      expect(String(error)).not.toContain('unknown');
      const stored = (await run('select a from t order by a')).flat();
      expect([proxy.hasStruck, stored]).toEqual([true, error ? [1] : after]);
    }
    expect(await run('show tables')).toEqual([['t']]);
  },
);

describe('a stream', () => {
  async function start(db, site) {
    site.add(foos(1, 2));
    return site.start(await db.readStream(site.events, FooEncoder));
  }

  test('runs once, though the connection is cut after each command', async () => {
    const site = new Site();
    await throughProxy(async (db, proxy) => {
      const run = async () => (await start(db, site)).finished;
      expect(await underFaults(proxy, 1, UNANSWERED, run)).toBeGreaterThan(4);
    }, '');
    expect(await site.rows()).toEqual(foos(1, 2));
  });

  test('whose start is not answered may be running, and says so', async () => {
    const site = new Site();
    await throughProxy(async (db, proxy) => {
      // The answer to the start is the first to have the query's id and that of its run.
      const started = Buffer.of(0x0a, 76, 0x0a, 36);
      proxy.breakAt(0, { holding: started, direction: 'toClient', isLasting: true });
      const { message } = await rejected(QueryError, start(db, site));
      expect(message).toMatch(/outcome of the stream is unknown[^]*may still be running/);
      await expect.poll(() => site.rows(), { timeout: 120_000 }).toEqual(foos(1, 2));
    });
  });
});

describe('writers of one folder', () => {
  test('that append at once all keep their rows, whatever fails beside them', async () => {
    const path = folderWith()('foos.parquet');
    const options = { ifExists: 'append', partitionBy: ['b'] };
    const append = (dataset) => dataset.write(path, options);
    const rows = await newRows(direct.db);
    await throughProxy(async (db) => {
      const others = await newRows(db);
      for (let round = 0; round < 2; round++) {
        const failing = rows.select(({ a, b }) => ({ a: a.add(2 ** 31 - 3), b }));
        await Promise.all([
          ...[rows, others, rows, others].map(append),
          rejected(QueryError, append(failing)),
        ]);
      }
    }, '');
    expect(numbersOf(await readRows(path, FooEncoder))).toEqual(
      [2, 3].flatMap((a) => Array(8).fill(a)),
    );
    expect(readdirSync(path).filter((name) => !name.startsWith('.'))).toEqual(['_SUCCESS', 'b=b']);
  });

  test('that create it at once have one winner, and those that replace it leave one table', async () => {
    const path = folderWith()('foos.parquet');
    const rows = await newRows(direct.db);
    const results = await Promise.allSettled([1, 2, 3].map(() => rows.write(path)));
    expect(results.filter(({ status }) => status === 'fulfilled')).toHaveLength(1);
    await Promise.all([1, 2, 3].map(() => rows.write(path, { ifExists: 'replace' })));
    expect(numbersOf(await readRows(path, FooEncoder))).toEqual([2, 3]);
  });

  test('write again if _temporary is deleted under them', async () => {
    const path = folderWith();
    await writeRows(path('foos.parquet/'), foos(1), FooEncoder);
    const source = await direct.db
      .sql`select int(id) as a, ${path('gate')} as b from range(2, 4, 1, 2)`;
    const writing = source
      .as(FooEncoder)
      .map(jobs.waitAtThree, FooEncoder)
      .write(path('foos.parquet'), { ifExists: 'append' });
    const temporary = path('foos.parquet/_temporary');
    const hasCommittedTask = () =>
      existsSync(temporary) &&
      readdirSync(temporary, { recursive: true }).some((name) => /task_.*part/.test(name));
    await vi.waitUntil(hasCommittedTask, { timeout: 120_000 });
    rmSync(temporary, { recursive: true });
    await writeRows(path('gate'), [], FooEncoder, { format: 'csv' });
    await writing;
    expect(numbersOf(await readRows(path('foos.parquet'), FooEncoder))).toEqual([1, 2, 3]);
  });
});

test('appends to one table at once all keep their rows', async () => {
  const place = await table('append')();
  const rows = await newRows(direct.db);
  await Promise.all([1, 2, 3].map(() => place.write(rows)));
  expect(await place.stored()).toEqual([1, 2, 2, 2, 3, 3, 3]);
});

test('connections that name one session do not read each other’s rows', async () => {
  const url = `${inject('sparkUrl')}/;session_id=${randomUUID()}`;
  const dbs = [await connect(url), await connect(url)];
  onTestFinished(() => Promise.all(dbs.map((db) => db.close())));
  const [first, second] = [
    await dbs[0].from(foos(1), FooEncoder),
    await dbs[1].from(foos(2), FooEncoder),
  ];
  expect([await first.collect(), await second.collect()]).toEqual([foos(1), foos(2)]);
});
