// In transaction mode, each transaction may get another of the server's sessions.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { dirname } from 'node:path';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { QueryError, rowEncoder } from 'rowsmith';
import { createTable, insert, query, queryBatches, upsert } from 'rowsmith/postgres';
import { rejected } from '../../support/errors.js';
import { folderWith } from '../../support/files.js';
import { aptInstall, onPath } from '../../support/install.js';
import { freePort } from '../../support/ports.js';
import { owner } from './server.js';
import { connect, gather } from './support.js';

async function startPgBouncer({ host, port: upstream, user, password, database }, schema) {
  if (!onPath('pgbouncer')) aptInstall('pgbouncer');
  const port = await freePort();
  const path = folderWith({ users: `"${user}" "${password}"` });
  const settings = folderWith({
    ini: `[databases]
${database} = host=${host} port=${upstream} connect_query='set search_path = ${schema}'
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = ${path('users')}
pool_mode = transaction
default_pool_size = 2
server_round_robin = 1`,
  })('ini');
  for (const file of [settings, path('users')]) chmodSync(dirname(file), 0o755);
  const server = spawn(onPath('pgbouncer'), [settings], {
    ...owner(),
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const closed = once(server, 'close');
  onTestFinished(() => (server.kill('SIGKILL'), closed));
  await new Promise((resolve, reject) => {
    let log = '';
    server.stderr.on('data', (chunk) => (log += chunk).includes('process up') && resolve());
    closed.then(() => reject(new Error(log)));
  });
  return { host: '127.0.0.1', port, user, password, database };
}

test('loads and reads work through PgBouncer, with more clients than sessions', async () => {
  const { config, schema, cell } = await connect();
  const pool = new pg.Pool({ ...(await startPgBouncer(config, schema)), max: 6 });
  onTestFinished(() => pool.end());
  const type = rowEncoder('id INT NOT NULL, part INT');
  await createTable(pool, 't', type, { primaryKey: ['id'], ifNotExists: true });
  await Promise.all(
    [0, 1, 2, 3, 4, 5].map(async (part) => {
      const rows = Array.from({ length: 6000 }, (_, at) => ({ id: part * 6000 + at, part }));
      await rejected(QueryError, insert(pool, 't', [...rows, rows[0]], type));
      await insert(pool, 't', rows.slice(100), type);
      await upsert(pool, 't', rows, type, { keys: ['id'] });
      const [sql, options] = ['select * from t where part = $1 order by id', { params: [part] }];
      expect(await query(pool, sql, type, options)).toEqual(rows);
      expect((await gather(queryBatches(pool, sql, type, options))).flat()).toEqual(rows);
    }),
  );
  expect(await cell('select count(*)::int from t')).toBe(36_000);
});
