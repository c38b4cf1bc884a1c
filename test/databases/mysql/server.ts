// Throwaway MariaDB and MySQL servers on loopback. It installs them where they are missing.
import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CACHE, aptInstall, condaInstall, onPath } from '../../support/install.js';
import { freePort } from '../../support/ports.js';

/** Each installs its server, and gives the command that fills a data folder and the one that serves it. */
const SERVERS = {
  MariaDB() {
    if (!onPath('mariadb-install-db') || !onPath('my_print_defaults'))
      aptInstall('mariadb-server-core', 'mariadb-client-core');
    return {
      initialize: ['mariadb-install-db', '--skip-name-resolve', '--skip-test-db'],
      serve: [onPath('mariadbd') ?? '/usr/sbin/mariadbd'],
    };
  },
  MySQL() {
    const mysqld = join(CACHE, 'mysql/bin/mysqld');
    if (!existsSync(mysqld)) condaInstall(join(CACHE, 'mysql'), 'mysql-server=9.6');
    return {
      initialize: [mysqld, '--initialize-insecure'],
      serve: [mysqld, '--mysqlx=OFF', '--skip-log-bin', '--performance-schema=OFF'],
    };
  },
};

/** Not UTC, not strict and not Unicode: nothing may depend on the server's defaults. */
const AWKWARD = ['--default-time-zone=+05:30', '--sql-mode=', '--character-set-server=latin1'];

/** Without TLS, MySQL's way of logging in needs the server's key. */
const OPTIONS = { database: 'rowsmith', allowPublicKeyRetrieval: true };

function ready(server) {
  let log = '';
  return new Promise((resolve, reject) => {
    server.stderr.on('data', (chunk) => {
      log = log.slice(-4000) + chunk;
      if (log.includes('ready for connections')) resolve();
    });
    server.on('error', reject).on('close', () => reject(new Error(`The server stopped:\n${log}`)));
  });
}

/** `name` is `MariaDB` or `MySQL`. */
export async function startMysql(name) {
  const { initialize, serve } = SERVERS[name]();
  const folder = mkdtempSync(join(tmpdir(), 'rowsmith-mysql-'));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  // A server that starts deletes the temporary tables that it finds, so each has its own folder for them.
  const folders = [`--datadir=${folder}/data`, `--tmpdir=${folder}`];
  const command = ([program, ...args]) => [
    program,
    ['--no-defaults', `--user=${userInfo().username}`, ...folders, ...args],
  ];
  try {
    await promisify(execFile)(...command(initialize));
    // Other users of the machine can reach loopback too.
    const password = randomBytes(16).toString('hex');
    const statements = [
      `ALTER USER root@localhost IDENTIFIED BY '${password}';`,
      `CREATE USER rowsmith@'127.0.0.1' IDENTIFIED BY '${password}';`,
      `GRANT ALL ON *.* TO rowsmith@'127.0.0.1' WITH GRANT OPTION;`,
      'CREATE DATABASE rowsmith;',
    ];
    writeFileSync(join(folder, 'init.sql'), statements.join('\n'));
    const port = await freePort();
    const place = ['--bind-address=127.0.0.1', `--port=${port}`, `--socket=${folder}/socket`];
    const quick = ['--skip-name-resolve', '--innodb-flush-log-at-trx-commit=0'];
    const flags = [...place, ...quick, ...AWKWARD, `--init-file=${folder}/init.sql`];
    const server = spawn(...command([...serve, ...flags]), { stdio: ['ignore', 'ignore', 'pipe'] });
    const closed = new Promise((resolve) => server.on('close', resolve));
    await ready(server);
    return {
      config: { host: '127.0.0.1', port, user: 'rowsmith', password, ...OPTIONS },
      async stop() {
        server.kill('SIGKILL');
        await closed;
        remove();
      },
    };
  } catch (error) {
    remove();
    throw error;
  }
}
