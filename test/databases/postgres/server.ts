// A throwaway server on loopback, which it installs if it is missing.
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  chownSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { aptInstall, onPath } from '../../support/install.js';
import { freePort } from '../../support/ports.js';

const DEBIAN = '/usr/lib/postgresql';

function binaries() {
  if (!existsSync(DEBIAN) && !onPath('initdb')) aptInstall('postgresql');
  const [newest] = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : [];
  return newest ? join(DEBIAN, newest, 'bin') : dirname(realpathSync(onPath('initdb')));
}

/** Postgres refuses to run as root. */
export function owner() {
  if (process.getuid?.() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

function ready(server) {
  let log = '';
  return new Promise((resolve, reject) => {
    server.stderr.on('data', (chunk) => {
      log = log.slice(-4000) + chunk;
      if (log.includes('ready to accept connections')) resolve();
    });
    server.on('error', reject).on('close', () => reject(new Error(`Postgres stopped:\n${log}`)));
  });
}

export default async function setup(project) {
  const bin = binaries();
  const ids = owner();
  const folder = mkdtempSync(join(tmpdir(), 'rowsmith-postgres-'));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  try {
    // Other users of the machine can reach loopback too.
    const password = randomBytes(16).toString('hex');
    writeFileSync(join(folder, 'password'), password);
    if (ids.uid !== undefined)
      for (const path of [folder, join(folder, 'password')]) chownSync(path, ids.uid, ids.gid);

    const options = { ...ids, cwd: folder, env: { PATH: process.env.PATH, LC_ALL: 'C' } };
    const flags = '-D data -U rowsmith -A scram-sha-256 --pwfile password -E UTF8 --no-sync';
    execFileSync(join(bin, 'initdb'), flags.split(' '), { ...options, stdio: 'pipe' });

    const port = await freePort();
    const args = ['-D', 'data', '-h', '127.0.0.1', '-p', String(port), '-k', '', '-F'];
    const server = spawn(join(bin, 'postgres'), args, {
      ...options,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    const closed = new Promise((resolve) => server.on('close', resolve));
    await ready(server);
    project.provide('postgres', {
      host: '127.0.0.1',
      port,
      user: 'rowsmith',
      password,
      database: 'postgres',
    });
    return async () => {
      server.kill('SIGINT');
      await closed;
      remove();
    };
  } catch (error) {
    remove();
    throw error;
  }
}
