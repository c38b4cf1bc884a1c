// The suite's global setup. Tests inject `kafka`, `sparkUrl`, `minioPort`, and the settings of each database.
import startDatabases from '../databases/setup.js';
import { startMinio } from '../s3/server.js';
import { startKafka } from './kafka.js';
import { startStreamingSpark } from './spark.js';

export default async function setup(project) {
  const stops = [];
  const stopAll = () => Promise.all(stops.map((stop) => stop()));
  const started = async (starting) => {
    const server = await starting;
    stops.push(server.stop ?? server);
    return server;
  };
  try {
    await started(startDatabases(project));
    const { plain, secure, ca } = await started(startKafka());
    project.provide('kafka', { plain, secure, ca });
    const { port } = await started(startMinio());
    project.provide('minioPort', port);
    project.provide('sparkUrl', (await started(startStreamingSpark(port))).url);
    return stopAll;
  } catch (error) {
    await stopAll();
    throw error;
  }
}
