// Breaks the connection at each step of each write. What the call says must be what is stored.
import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { QueryError } from 'rowsmith';
import { createTable, insert, query, queryBatches, upsert } from 'rowsmith/postgres';
import { startProxy } from '../support/proxy.js';
import { connect, encoderOf } from './support.js';

const A = encoderOf({ a: 'int' });
const ROWS = [{ a: 1 }, { a: 2 }];
const HAS_ROWS = 'select count(*)::int from t';

/** Each write, and a query that gives 2 once all of it is stored, and 0 if none is. */
const WRITES = {
  insert: [(db) => insert(db, 't', ROWS, A), HAS_ROWS],
  'insert from an async iterable': [
    (db) =>
      insert(
        db,
        't',
        (async function* () {
          yield* ROWS;
        })(),
        A,
      ),
    HAS_ROWS,
  ],
  'insert by COPY': [
    (db) =>
      insert(
        db,
        't',
        Array.from({ length: 200 }, (_, a) => ({ a })),
        A,
      ),
    'select count(*)::float / 100 from t',
  ],
  upsert: [(db) => upsert(db, 't', ROWS, A, { keys: ['a'] }), HAS_ROWS],
  query: [(db) => query(db, 'insert into t values (1), (2) returning a', A), HAS_ROWS],
  createTable: [(db) => createTable(db, 'u', A), `select 2 * (to_regclass('u') is not null)::int`],
  'a loop that inserts': [
    async (db) => {
      for await (const batch of queryBatches(db, 'select generate_series(1, 2) a', A))
        await insert(db, 't', batch, A);
    },
    HAS_ROWS,
  ],
};

const FAULTS = ['cut', 'stall'].flatMap((how) =>
  ['before', 'after'].map((when) => ({ how, when })),
);

const KINDS = ['Client', 'Pool', 'transaction'];

describe.each(KINDS)('on a %s', (kind) => {
  // On a Pool, the loop and its inserts are calls of their own.
  const names = Object.keys(WRITES).filter((name) => kind !== 'Pool' || !name.includes('loop'));

  test.each(names)('%s stores all, or nothing, or says that it does not know', async (name) => {
    const [write, count] = WRITES[name];
    const { client: direct, config, cell, schema } = await connect();
    const proxy = await startProxy(config.port);
    onTestFinished(() => proxy.close());
    await direct.query('create table t (a int unique)');
    const isConnected = `select exists (select from pg_stat_activity where application_name = '${schema}')`;

    async function attempt(step, fault) {
      // pg waits for ever on a stalled connection unless it has a timeout.
      const timeout = fault.how === 'stall' ? 60 : 0;
      const settings = { ...config, port: proxy.port, application_name: schema };
      const db = kind === 'Pool' ? new pg.Pool(settings) : new pg.Client(settings);
      db.on('error', () => undefined);
      const client = kind === 'Pool' ? await db.connect() : await db.connect().then(() => db);
      if (kind === 'Pool') client.release();
      if (kind === 'transaction') await db.query('begin');
      client.connectionParameters.query_timeout = timeout;

      proxy.breakAt(step, fault);
      const outcome = await write(db).then(
        () => 'done',
        (error) => {
          if (!(error instanceof QueryError)) throw error;
          return error.message.includes('is unknown') ? 'unknown' : 'failed';
        },
      );
      const { hasStruck } = proxy;
      proxy.restore();
      client.connectionParameters.query_timeout = 0;
      const isKept =
        kind !== 'transaction' ||
        (await db.query('commit').then(
          () => true,
          () => false,
        ));
      await db.end();
      while (await cell(isConnected));
      const stored = await cell(count);
      await direct.query('delete from t; drop table if exists u');
      const allowed = isKept ? { done: [2], failed: [0], unknown: [0, 2] }[outcome] : [0];
      expect(allowed, `${outcome} at step ${step} of ${JSON.stringify(fault)}`).toContain(stored);
      return { outcome, hasStruck };
    }

    const outcomes = new Set();
    for (const fault of FAULTS) {
      let unknown = 0;
      for (let step = 0, hasStruck = true; hasStruck; step++) {
        const result = await attempt(step, fault);
        outcomes.add(result.outcome);
        if (result.outcome === 'unknown') unknown++;
        ({ hasStruck } = result);
      }
      // Only a commit and its answer leave room for doubt, and the loop has two commits.
      if (fault.how === 'cut') expect(unknown).toBeLessThanOrEqual(name.includes('loop') ? 6 : 3);
    }
    expect([...outcomes].sort()).toStrictEqual(['done', 'failed', 'unknown']);
  });
});
