// Breaks the connection at each step of an embedded Dataset's write.
import { describe, expect, onTestFinished, test } from 'vitest';
import { connectorOf } from '#dataset';
import { coreOf } from '#encoder';
import { externalTable } from '#sql';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { foos, opened } from '../dataset/support.js';
import { startProxy } from '../support/proxy.js';
import { DATABASES, connect, newName } from './support.js';

const engine = opened();

/** The options of each write, and the table's numbers after it. They are 1 before. */
const WRITES = [
  [{ ifExists: 'append' }, '1,2'],
  [{ ifExists: 'replace' }, '2'],
  [{ upsert: { keys: ['a'] } }, '1,2'],
];

const FAULTS = [
  { how: 'cut', when: 'before' },
  { how: 'cut', when: 'after' },
  { how: 'cut', when: 'after', isLasting: true },
];

describe.each(DATABASES)('$name', (database) => {
  // Only its signal ends a write whose connection has stalled, and a staged write's commit takes none.
  const stalls = (options) =>
    database.name === 'Postgres' && !options.upsert
      ? ['before', 'after'].map((when) => ({ how: 'stall', when }))
      : [];

  test.each(['append', 'replace'])(
    'a task or a command that Spark runs twice counts once, with %s',
    async (ifExists) => {
      const { rows, schema } = await connect(database);
      await rows('create table t (a int, b text)');
      const execute = async (statements) => {
        const run = async () => {
          for (const sql of database.name === 'Postgres' ? [statements.join(';')] : statements)
            await rows(sql);
        };
        await run().then(run);
      };
      const show = (sql, { prepareQuery = sql } = {}) => rows(prepareQuery);
      const texts = async (...args) =>
        (await show(...args)).map((row) => row.map((cell) => cell?.toString() ?? null));
      const connector = connectorOf(database.url);
      const table = externalTable(connector, database.url, { table: [schema, 't'] });
      const write = {
        table,
        core: coreOf(FooEncoder),
        ifExists,
        optional: [],
        signal: new AbortController().signal,
      };
      const attempts = "('1', 'b', 'x', 0), ('1', 'b', 'y', 0), ('2', 'b', 'z', 1)";
      await connector.jdbc.write({ rows: texts, execute }, write, (staging) =>
        rows(`insert into ${staging} values ${attempts}`),
      );
      expect((await rows('select a from t order by a')).join()).toBe('1,2');
    },
  );

  describe.each(WRITES)('%j', (options, after) => {
    test.each([...FAULTS, ...stalls(options)])(
      'agrees with its outcome after %o',
      async (fault) => {
        const { rows: run, schema } = await connect(database);
        const proxy = await startProxy(database.config.port);
        onTestFinished(proxy.close);
        const url = Object.assign(new URL(database.url), { port: proxy.port });
        const rows = await engine.db.from(foos(2), FooEncoder);
        const outcomes = new Set();
        const table = newName();
        for (let step = 0; step === 0 || proxy.hasStruck; step++) {
          if (step === 0 || options.ifExists === 'replace') {
            await run(`drop table if exists ${table}`);
            await run(`create table ${table} (a int primary key, b text)`);
            await run(`insert into ${table} values (1, 'b1')`);
          } else await run(`delete from ${table} where a = 2`);
          proxy.breakAt(step, fault);
          const controller = new AbortController();
          const abort = () => fault.how === 'stall' && proxy.hasStruck && controller.abort();
          const timer = setInterval(abort, 5);
          const all = { ...options, table: [schema, table], signal: controller.signal };
          const error = await rows.write(url, all).catch((error) => error);
          clearInterval(timer);
          proxy.restore();
          const outcome = /outcome .* is unknown/.test(error) ? 'unknown' : error ? 'none' : 'all';
          outcomes.add(outcome);
          const allowed = { none: ['1'], all: [after], unknown: ['1', after] }[outcome];
          const stored = await run(`select a from ${table} order by a`);
          expect(allowed, `${outcome} at step ${step}`).toContain(stored.join());
        }
        // MySQL cannot be asked what became of a transaction.
        const mayBeUnknown =
          fault.isLasting || (database.name !== 'Postgres' && options.ifExists === 'append');
        expect([...outcomes].sort()).toEqual(['all', 'none', ...(mayBeUnknown ? ['unknown'] : [])]);
      },
    );
  });
});
