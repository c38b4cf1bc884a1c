// The suite's global setup. Tests inject `sparkUrl`, `postgresUrl`, and `postgres` for `pg`.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import startPostgres from '../postgres/server.js';
import { aptInstall } from '../support/install.js';
import { startSpark } from './spark.js';

export default async function setup(project) {
  if (!existsSync('/usr/lib/postgresql') && spawnSync('initdb', ['--version']).error)
    aptInstall('postgresql');

  const stopPostgres = await startPostgres({
    provide(name, settings) {
      const { user, password, host, port, database } = settings;
      project.provide(name, settings);
      project.provide('postgresUrl', `postgres://${user}:${password}@${host}:${port}/${database}`);
    },
  });
  try {
    const given = process.env.ROWSMITH_SPARK_URL;
    const spark = given ? undefined : await startSpark();
    project.provide('sparkUrl', spark?.url ?? given);
    return async () => {
      await Promise.all([spark?.stop(), stopPostgres()]);
    };
  } catch (error) {
    await stopPostgres();
    throw error;
  }
}
