// A throwaway Spark Connect server on loopback. ROWSMITH_SPARK_LOG names a file for its log.
import { spawn } from 'node:child_process';
import { appendFileSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { freePort } from '../support/ports.js';
import { installSpark } from './install.js';

const LOOPBACK = '127.0.0.1';
const SERVER_CLASS = 'org.apache.spark.sql.connect.service.SparkConnectServer';
const STARTUP_LIMIT_MS = 240_000;
const SHUTDOWN_LIMIT_MS = 15_000;

/** Descriptor 3 closes however this process ends, and the server's whole group then ends too. */
const DIE_WITH_PARENT = '(read -r _ <&3; kill -KILL 0) & exec "$@"';

/** A short life never repays the optimising compiler, or a concurrent collector. */
const QUICK_JVM = '-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m -XX:+UseSerialGC';

/** A local cluster's workers write under SPARK_HOME, so each server has one made of links. */
function linkHome(installed, folder) {
  const home = join(folder, 'home');
  mkdirSync(home);
  for (const name of readdirSync(installed).filter((name) => name !== 'work'))
    symlinkSync(join(installed, name), join(home, name));
  return home;
}

function ready(server) {
  let log = '';
  let timer;
  return new Promise((resolve, reject) => {
    const fail = (what) => reject(new Error(`Spark ${what}:\n${log}`));
    timer = setTimeout(() => fail('did not start'), STARTUP_LIMIT_MS);
    server.stderr.on('data', (chunk) => {
      log = log.slice(-8000) + chunk;
      if (process.env.ROWSMITH_SPARK_LOG) appendFileSync(process.env.ROWSMITH_SPARK_LOG, chunk);
      if (log.includes('Spark Connect server started')) resolve();
    });
    server.on('error', reject).on('exit', () => fail('stopped'));
  }).finally(() => clearTimeout(timer));
}

/**
 * Starts a server. `master` may be `local-cluster[2,1,1024]`, for two executor processes, which
 * are children of `pid`. `stop` ends them all, and may follow a kill.
 */
export async function startSpark({
  master = 'local[2]',
  conf = {},
  env = {},
  jvm = QUICK_JVM,
  jars = [],
} = {}) {
  const { home: installed, python, drivers } = installSpark();
  const classPath = [...drivers, ...jars].join(delimiter);
  const folder = mkdtempSync(join(tmpdir(), 'rowsmith-spark-'));
  const home = linkHome(installed, folder);
  const port = await freePort();
  const settings = {
    'spark.connect.grpc.binding.address': LOOPBACK,
    'spark.connect.grpc.binding.port': port,
    'spark.driver.bindAddress': LOOPBACK,
    'spark.driver.host': LOOPBACK,
    'spark.driver.memory': '2g',
    'spark.driver.extraClassPath': classPath,
    'spark.driver.extraJavaOptions': `-Djava.io.tmpdir=${folder} ${jvm}`,
    'spark.executor.extraClassPath': classPath,
    'spark.executor.extraJavaOptions': jvm,
    'spark.master.rest.enabled': false,
    'spark.ui.enabled': false,
    'spark.local.dir': folder,
    'spark.sql.warehouse.dir': join(folder, 'warehouse'),
    'spark.sql.shuffle.partitions': 2,
    ...conf,
  };
  const flags = Object.entries(settings).flatMap(([key, value]) => ['--conf', `${key}=${value}`]);
  const args = ['--class', SERVER_CLASS, '--master', master, ...flags, 'spark-internal'];
  const server = spawn(
    'sh',
    ['-c', DIE_WITH_PARENT, 'sh', join(home, 'bin', 'spark-submit'), ...args],
    {
      cwd: folder,
      // A process group of its own, so that executors can be ended after their server has died.
      detached: true,
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
      env: {
        ...process.env,
        SPARK_HOME: home,
        SPARK_SCALA_VERSION: '2.13',
        SPARK_LOCAL_IP: LOOPBACK,
        SPARK_LOCAL_HOSTNAME: LOOPBACK,
        PYSPARK_PYTHON: python,
        PYSPARK_DRIVER_PYTHON: python,
        ROWSMITH_NODE: process.execPath,
        ...env,
      },
    },
  );
  const exited = new Promise((resolve) => server.on('exit', resolve).on('error', resolve));

  function killGroup() {
    try {
      if (server.pid !== undefined) process.kill(-server.pid, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }

  async function shutDown() {
    const timer = setTimeout(killGroup, SHUTDOWN_LIMIT_MS);
    server.kill('SIGTERM');
    await exited;
    clearTimeout(timer);
    killGroup();
    for (const pipe of server.stdio) pipe?.destroy();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
  let stopping;
  const stop = () => (stopping ??= shutDown());

  try {
    await ready(server);
  } catch (error) {
    await stop();
    throw error;
  }
  return { url: `sc://${LOOPBACK}:${port}`, pid: server.pid, stop };
}
