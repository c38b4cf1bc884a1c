// The suite's global setup. Tests inject `sparkUrl`, and the settings of each database.
import startDatabases from '../databases/setup.js';
import { startSpark } from './spark.js';

export default async function setup(project) {
  const stopDatabases = await startDatabases(project);
  try {
    const given = process.env.ROWSMITH_SPARK_URL;
    const spark = given ? undefined : await startSpark();
    project.provide('sparkUrl', spark?.url ?? given);
    return async () => {
      await Promise.all([spark?.stop(), stopDatabases()]);
    };
  } catch (error) {
    await stopDatabases();
    throw error;
  }
}
