// Finds Spark, Java and the JDBC drivers, and installs those that are missing.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { CACHE, aptInstall, condaInstall, mavenInstall, runs } from '../support/install.js';

const PYTHON = '3.12';
const PYSPARK = '4.1.2';
const MAVEN_DRIVERS = ['com.mysql:mysql-connector-j:9.6.0', 'com.h2database:h2:2.4.240'];
const DEBIAN_JDBC_DRIVER = '/usr/share/java/postgresql.jar';

export function installSpark() {
  if (!process.env.JAVA_HOME && !runs('java', '-version')) aptInstall('openjdk-17-jre-headless');

  const jdbcDriver = process.env.ROWSMITH_POSTGRES_JAR ?? DEBIAN_JDBC_DRIVER;
  if (jdbcDriver === DEBIAN_JDBC_DRIVER && !existsSync(jdbcDriver))
    aptInstall('libpostgresql-jdbc-java');

  const prefix = resolve(process.env.ROWSMITH_SPARK_HOME ?? join(CACHE, 'spark'));
  const home = join(prefix, 'lib', `python${PYTHON}`, 'site-packages', 'pyspark');
  if (!existsSync(join(home, 'bin', 'spark-submit')))
    condaInstall(prefix, `python=${PYTHON}`, `pyspark=${PYSPARK}`);
  const drivers = [jdbcDriver, ...mavenInstall(MAVEN_DRIVERS)];
  return { home, python: join(prefix, 'bin', 'python'), drivers };
}
