// The suite's global setup. Tests inject `postgres`, `mariadb` and `mysql`: each driver's settings.
import { startMysql } from './mysql/server.js';
import startPostgres from './postgres/server.js';

export default async function setup(project) {
  const startMysqlAs = async (key, name) => {
    const { config, stop } = await startMysql(name);
    project.provide(key, config);
    return stop;
  };
  const results = await Promise.allSettled([
    startPostgres(project),
    startMysqlAs('mariadb', 'MariaDB'),
    startMysqlAs('mysql', 'MySQL'),
  ]);
  const stopAll = () => Promise.all(results.map(({ value: stop }) => stop?.()));
  const failure = results.find(({ status }) => status === 'rejected');
  if (!failure) return stopAll;
  await stopAll();
  throw failure.reason;
}
