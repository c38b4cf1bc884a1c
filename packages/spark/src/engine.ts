import type { StreamEngine } from '#stream';
import { importModule, modulePath } from './bundle.js';
import { Cluster, relationOf } from './cluster.js';
import { SparkSession, createTempView, dropTempView, hasErrorClass, sql } from './connect/index.js';
import type { SessionOptions } from './connect/index.js';
import { SPARK } from './dialect.js';
import { JobSerializer } from './executor/serialize.js';
import { readExternal, writeExternal } from './external.js';
import { clusterPath } from './listing.js';
import { readFiles } from './read-files.js';
import { readState } from './stream/checkpoint.js';
import { sparkSource } from './stream/endpoints/index.js';
import { runStream } from './stream/job.js';
import { planText } from './text.js';
import { writeFiles } from './write-files.js';
import { writeTable } from './write-table.js';

export async function openSpark(
  url: string,
  modules: readonly (string | URL)[],
  config: SessionOptions['config'],
): Promise<StreamEngine> {
  const paths = modules.map(modulePath);
  const serializer = new JobSerializer(await Promise.all(paths.map(importModule)));
  const session = await SparkSession.open(url, { config });
  const cluster = new Cluster(session, { paths, serializer });
  return {
    dialect: SPARK,
    readFiles: (paths, type, options) => readFiles(cluster, paths.map(clusterPath), type, options),
    readExternal: (table, type, options) => readExternal(cluster, table, type, options),
    store: (batches, schema) => cluster.store(batches, schema),
    sql: (text, signal) => planText(cluster, text, signal),
    hasTable: (table) => hasTable(session, table),
    checkStep: (step) => void serializer.serialize(step),
    run: (plan, signal) => cluster.run(plan, signal),
    explain: (plan) =>
      cluster.withWriter(plan, undefined, (writer) =>
        session.explain(relationOf(writer.finish(writer.query(plan)))),
      ),
    writeFiles: (frame, path, options, signal) =>
      writeFiles(cluster, frame, clusterPath(path), options, signal),
    writeExternal: (...args) => writeExternal(cluster, ...args),
    writeTable: (...args) => writeTable(cluster, ...args),
    createView: (plan, name, signal) =>
      cluster.withWriter(plan, signal, (writer, own) =>
        session.command(createTempView(name, relationOf(writer.finish(writer.named(own)))), signal),
      ),
    dropView: (name) => session.command(dropTempView(name)),
    streamPath: (path) => clusterPath(path).replace(/(?<=[^/:])\/+$/, ''),
    readState: (checkpoint, state) => readState(cluster, checkpoint, state),
    checkSource: (source) => sparkSource(cluster, source).check(),
    runStream: (pipeline, signal) => runStream(cluster, pipeline, signal),
    close: () => session.close(),
  };
}

async function hasTable(session: SparkSession, table: string): Promise<boolean> {
  try {
    await session.schemaOf(sql(`SELECT 1 FROM ${table}`));
    return true;
  } catch (error) {
    if (hasErrorClass(error, 'TABLE_OR_VIEW_NOT_FOUND')) return false;
    throw error;
  }
}
