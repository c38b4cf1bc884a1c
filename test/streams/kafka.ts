// A throwaway broker on loopback, which it installs if it is missing.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { selfSigned } from '../dataset/certificate.js';
import { mavenInstall } from '../support/install.js';
import { freePort } from '../support/ports.js';

const ARTIFACTS = ['org.apache.kafka:kafka_2.13:4.4.0', 'org.slf4j:slf4j-simple:1.7.36'];
const JVM = ['-Xmx512m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

export const LOGIN = { mechanism: 'PLAIN', username: 'test', password: 'test"secret' };
export const SCRAM_LOGIN = {
  mechanism: 'SCRAM-SHA-512',
  username: 'other',
  password: 'testsecret',
};

/** `plain` and `secure` are its addresses. The second wants TLS, under `ca`, and one of those logins. */
export async function startKafka() {
  const java = [...JVM, '-cp', mavenInstall(ARTIFACTS, { alone: false }).join(delimiter)];
  const folder = mkdtempSync(join(tmpdir(), 'rowsmith-kafka-'));
  const [plain, secure, controller] = [await freePort(), await freePort(), await freePort()].map(
    (port) => `127.0.0.1:${port}`,
  );
  const { cert_chain: cert, private_key: key } = selfSigned('kafka');
  writeFileSync(join(folder, 'broker.pem'), Buffer.concat([key, cert]));
  const listeners = `PLAINTEXT://${plain},SASL_SSL://${secure}`;
  const settings = {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'log.dirs': 'data',
    listeners: `${listeners},CONTROLLER://${controller}`,
    'advertised.listeners': listeners,
    'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT',
    'controller.listener.names': 'CONTROLLER',
    'controller.quorum.voters': `1@${controller}`,
    'auto.create.topics.enable': false,
    'offsets.topic.replication.factor': 1,
    'offsets.topic.num.partitions': 1,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'transaction.state.log.num.partitions': 1,
    'group.initial.rebalance.delay.ms': 0,
    'ssl.keystore.type': 'PEM',
    'ssl.keystore.location': 'broker.pem',
    'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-512',
    'listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config':
      'org.apache.kafka.common.security.scram.ScramLoginModule required;',
    'listener.name.sasl_ssl.plain.sasl.jaas.config': `org.apache.kafka.common.security.plain.PlainLoginModule required user_test='${LOGIN.password}';`,
  };
  writeFileSync(
    join(folder, 'settings'),
    Object.entries(settings)
      .map((pair) => pair.join('='))
      .join('\n'),
  );
  const format = [
    'kafka.tools.StorageTool',
    'format',
    '-t',
    'AAAAAAAAAAAAAAAAAAAAAg',
    '--add-scram',
    `SCRAM-SHA-512=[name=${SCRAM_LOGIN.username},password=${SCRAM_LOGIN.password}]`,
    '-c',
    'settings',
  ];
  await promisify(execFile)('java', [...java, ...format], { cwd: folder });

  let end, server;
  async function start() {
    const log = join(folder, 'log');
    const stdio = ['ignore', 'ignore', openSync(log, 'w')];
    server = spawn('java', [...java, 'kafka.Kafka', 'settings'], { cwd: folder, stdio });
    const closed = once(server, 'close');
    end = (signal) => (server.kill(signal), closed);
    while (!readFileSync(log, 'utf8').includes('Kafka Server started')) {
      if (server.exitCode !== null)
        throw new Error(`Kafka stopped:\n${readFileSync(log, 'utf8').slice(-4000)}`);
      await sleep(100);
    }
  }
  await start();
  return {
    plain,
    secure,
    ca: String(cert),
    restart: (whileDown, signal = 'SIGTERM') => end(signal).then(whileDown).then(start),
    signal: (name) => server.kill(name),
    /** The file of a partition's first messages. */
    segmentOf: (topic) => join(folder, 'data', `${topic}-0`, `${'0'.repeat(20)}.log`),
    stop: () => end('SIGKILL').then(() => rmSync(folder, { recursive: true, force: true })),
  };
}
