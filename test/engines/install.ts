// Finds Spark, Java and the JDBC driver, and installs those that are missing.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const PYTHON = '3.12';
const PYSPARK = '4.1.2';
const CACHE = fileURLToPath(new URL('../../.cache/spark', import.meta.url));
const DEBIAN_JDBC_DRIVER = '/usr/share/java/postgresql.jar';
const INSTALL_LIMIT_MS = 900_000;

function runs(program, ...args) {
  return spawnSync(program, args, { stdio: 'ignore' }).status === 0;
}

/** Installers write to standard error, which leaves standard output to the caller. */
function install(program, args) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  execFileSync(program, args, { env, stdio: ['ignore', 2, 2], timeout: INSTALL_LIMIT_MS });
}

export function aptInstall(name) {
  if (process.getuid?.() !== 0 || !runs('apt-get', '--version'))
    throw new Error(`These tests need Debian's ${name}, or its like. Install it, and try again.`);
  install('apt-get', ['update']);
  install('apt-get', ['install', '-y', name]);
}

export function installSpark() {
  if (!process.env.JAVA_HOME && !runs('java', '-version')) aptInstall('openjdk-17-jre-headless');

  const jdbcDriver = process.env.ROWSMITH_POSTGRES_JAR ?? DEBIAN_JDBC_DRIVER;
  if (jdbcDriver === DEBIAN_JDBC_DRIVER && !existsSync(jdbcDriver))
    aptInstall('libpostgresql-jdbc-java');

  const prefix = resolve(process.env.ROWSMITH_SPARK_HOME ?? CACHE);
  const home = join(prefix, 'lib', `python${PYTHON}`, 'site-packages', 'pyspark');
  if (!existsSync(join(home, 'bin', 'spark-submit'))) {
    if (!runs('micromamba', '--version'))
      throw new Error(
        `These tests need Spark. Install micromamba, or set ROWSMITH_SPARK_HOME to a conda environment with python=${PYTHON} and pyspark=${PYSPARK}.`,
      );
    // `create` would replace an environment that is there.
    const action = existsSync(join(prefix, 'conda-meta')) ? 'install' : 'create';
    const from = ['--override-channels', '-c', 'conda-forge'];
    const packages = [`python=${PYTHON}`, `pyspark=${PYSPARK}`];
    install('micromamba', [action, '-y', '-q', '-p', prefix, ...from, ...packages]);
  }
  return { home, python: join(prefix, 'bin', 'python'), jdbcDriver };
}
