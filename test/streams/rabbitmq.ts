// A throwaway RabbitMQ on loopback, which it installs if it is missing.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { aptInstall } from '../support/install.js';
import { freePort } from '../support/ports.js';

const SERVER = '/usr/lib/rabbitmq/bin/rabbitmq-server';

export async function startRabbitMq() {
  if (!existsSync(SERVER)) aptInstall('rabbitmq-server');
  const folder = mkdtempSync(join(tmpdir(), 'rowsmith-rabbitmq-'));
  writeFileSync(join(folder, 'plugins'), '[].');
  const [port, epmdPort, distPort] = [await freePort(), await freePort(), await freePort()];
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    ERL_EPMD_ADDRESS: '127.0.0.1',
    ERL_EPMD_PORT: epmdPort,
    RABBITMQ_NODENAME: 'test@localhost',
    RABBITMQ_NODE_IP_ADDRESS: '127.0.0.1',
    RABBITMQ_NODE_PORT: port,
    RABBITMQ_DIST_PORT: distPort,
    RABBITMQ_MNESIA_BASE: join(folder, 'data'),
    RABBITMQ_LOG_BASE: join(folder, 'log'),
    RABBITMQ_ENABLED_PLUGINS_FILE: join(folder, 'plugins'),
    RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS: '-kernel inet_dist_use_interface {127,0,0,1}',
  };
  // Otherwise the server starts one that outlives it.
  const epmd = spawn('epmd', ['-port', String(epmdPort)], { env, stdio: 'ignore' });
  const server = spawn(SERVER, { env, detached: true, stdio: ['ignore', 'pipe', 'ignore'] });
  const closed = once(server, 'close');
  async function stop() {
    epmd.kill('SIGKILL');
    if (server.exitCode === null) process.kill(-server.pid, 'SIGKILL');
    await closed;
    rmSync(folder, { recursive: true, force: true });
  }
  let log = '';
  await new Promise((resolve, reject) => {
    server.stdout.on(
      'data',
      (chunk) => /completed with \d+ plugins/.test((log += chunk)) && resolve(),
    );
    closed.then(stop).then(() => reject(new Error(`RabbitMQ stopped:\n${log}`)), reject);
  });
  return { url: `amqp://127.0.0.1:${port}`, stop };
}
