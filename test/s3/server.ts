// The suite's global setup: a throwaway MinIO on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CACHE, condaInstall, onPath } from '../support/install.js';
import { freePort } from '../support/ports.js';

function installMinio() {
  const program = onPath('minio') ?? join(CACHE, 'minio', 'bin', 'minio');
  if (!existsSync(program)) condaInstall(join(CACHE, 'minio'), 'minio-server');
  return program;
}

export async function startMinio() {
  const program = installMinio();
  const folder = mkdtempSync(join(tmpdir(), 'rowsmith-minio-'));
  const port = await freePort();
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    MINIO_ROOT_USER: 'testkey',
    MINIO_ROOT_PASSWORD: 'testsecret',
    MINIO_UPDATE: 'off',
    MINIO_BROWSER: 'off',
    MINIO_CALLHOME_ENABLE: 'off',
  };
  const args = [
    'server',
    'data',
    '--address',
    `127.0.0.1:${port}`,
    '--certs-dir',
    'certs',
    '--quiet',
  ];
  const server = spawn(program, args, { cwd: folder, env, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  server.stderr.on('data', (chunk) => (log = log.slice(-4000) + chunk));
  const closed = once(server, 'close').then(() => rmSync(folder, { recursive: true, force: true }));

  const health = `http://127.0.0.1:${port}/minio/health/cluster`;
  while (!(await fetch(health).catch(() => undefined))?.ok) {
    if (server.exitCode !== null) throw new Error(`MinIO stopped:\n${log}`);
    await sleep(100);
  }
  return { port, stop: () => (server.kill('SIGKILL'), closed) };
}

export default async function setup(project) {
  const { port, stop } = await startMinio();
  project.provide('minioPort', port);
  return stop;
}
