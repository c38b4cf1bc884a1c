// Breaks the connection at each step of each write. What the call says must be what is stored.
import { describe, expect, onTestFinished, test } from 'vitest';
import { QueryError, rowEncoder } from 'rowsmith';
import { startProxy } from '../support/proxy.js';
import { DATABASES, connect } from './support.js';

const A = rowEncoder('a INT NOT NULL');
const series = (length) => Array.from({ length }, (_, a) => ({ a }));

async function* slowly(values) {
  yield* values;
}

/** Each write, and how many rows it stores. */
const WRITES = {
  insert: [({ insert }, db) => insert(db, 't', series(2), A), 2],
  'insert from an async iterable': [({ insert }, db) => insert(db, 't', slowly(series(2)), A), 2],
  'a large insert': [({ insert }, db) => insert(db, 't', series(200), A), 200],
  upsert: [({ upsert }, db) => upsert(db, 't', series(2), A, { keys: ['a'] }), 2],
  query: [({ query }, db) => query(db, 'insert into t values (1), (2)', rowEncoder('')), 2],
  // A table counts as a row.
  createTable: [({ createTable }, db) => createTable(db, 'u', A), 1],
  'a loop that inserts': [
    async ({ insert, queryBatches }, db) => {
      for await (const batch of queryBatches(db, 'select 1 a', A))
        await insert(db, 't', [...batch, { a: 2 }], A);
    },
    2,
  ],
};

describe.each(DATABASES)('$name', (database) => {
  const isPostgres = database.name === 'Postgres';
  // Only pg has a timeout for the statements of a client.
  const faults = (isPostgres ? ['cut', 'stall'] : ['cut']).flatMap((how) =>
    ['before', 'after'].map((when) => ({ how, when })),
  );

  describe.each(['client', 'pool', 'transaction'])('on a %s', (kind) => {
    // On a pool, the loop and its inserts are calls of their own. MySQL creates no table in a transaction.
    const isLeftOut = (name) =>
      (kind === 'pool' && name.includes('loop')) ||
      (kind === 'transaction' && name === 'createTable' && !isPostgres);
    const names = Object.keys(WRITES).filter((name) => !isLeftOut(name));

    test.each(names)('%s stores all, or nothing, or says that it does not know', async (name) => {
      const [write, all] = WRITES[name];
      const { config, rows, count, schema } = await connect(database);
      const proxy = await startProxy(config.port);
      onTestFinished(() => proxy.close());
      await rows('create table t (a int unique)');
      const settings = {
        ...config,
        port: proxy.port,
        ...(isPostgres && { application_name: schema }),
      };

      async function open() {
        if (kind !== 'pool') return database.client(settings).then((client) => [client, client]);
        const pool = database.pool(settings);
        const client = await (isPostgres ? pool.connect() : pool.getConnection());
        client.release();
        return [pool, client];
      }

      async function attempt(step, fault) {
        const [db, client] = await open();
        const setTimeout = (millis) =>
          isPostgres && (client.connectionParameters.query_timeout = millis);
        if (kind === 'transaction') await db.query('begin');
        setTimeout(fault.how === 'stall' ? 60 : 0);

        proxy.breakAt(step, fault);
        const outcome = await write(database.api, db).then(
          () => 'done',
          (error) => {
            if (!(error instanceof QueryError)) throw error;
            return error.message.includes('is unknown') ? 'unknown' : 'failed';
          },
        );
        const { hasStruck } = proxy;
        proxy.restore();
        setTimeout(0);
        const commit = () => db.query('commit').then(Boolean, () => false);
        const isKept = kind !== 'transaction' || (await commit());
        await db.end().catch(() => undefined);
        while (await database.isBusy(rows, schema));
        const tables = `information_schema.tables where table_schema = '${schema}' and table_name = 'u'`;
        const stored = await count(name === 'createTable' ? tables : 't');
        await rows(name === 'createTable' ? 'drop table if exists u' : 'delete from t');
        const allowed = isKept ? { done: [all], failed: [0], unknown: [0, all] }[outcome] : [0];
        expect(allowed, `${outcome} at step ${step} of ${JSON.stringify(fault)}`).toContain(stored);
        return { outcome, hasStruck };
      }

      const outcomes = new Set();
      for (const fault of faults) {
        let unknown = 0;
        for (let step = 0, hasStruck = true; hasStruck; step++) {
          const result = await attempt(step, fault);
          outcomes.add(result.outcome);
          if (result.outcome === 'unknown') unknown++;
          ({ hasStruck } = result);
        }
        // Only a commit and its answer leave room for doubt, and the loop has two commits.
        if (fault.how === 'cut') expect(unknown).toBeLessThanOrEqual(name.includes('loop') ? 8 : 5);
      }
      expect([...outcomes].sort()).toStrictEqual(['done', 'failed', 'unknown']);
    });
  });
});
