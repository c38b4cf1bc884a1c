import type { Frame, Plan, RowType, Step, Text } from '#dataset';
import type { Batch } from '#encoder';
import type { ReadOptions, WriteOptions } from '#files';
import type { StructType } from '#schema';
import type { ExternalTable, IfExists } from '#sql';
import type { AnySource, Pipeline, StateStep, StreamEngine, StreamProgress } from '#stream';
import { importModule, modulePath } from './bundle.js';
import { Cluster, relationOf } from './cluster.js';
import { SparkSession, hasErrorClass, sql, type SessionOptions } from './connect/index.js';
import { SPARK } from './dialect.js';
import { Packer } from './executor/shipping.js';
import { readExternal, writeExternal } from './external.js';
import { clusterPath } from './listing.js';
import { readFiles } from './read-files.js';
import { sparkSource } from './stream/endpoints/index.js';
import { runStream } from './stream/job.js';
import { planText } from './text.js';
import { writeFiles } from './write-files.js';
import { writeTable } from './write-table.js';

export class SparkEngine implements StreamEngine {
  readonly dialect = SPARK;
  readonly #cluster: Cluster;
  readonly #packer: Packer;

  static async open(
    url: string,
    modules: readonly (string | URL)[],
    config: SessionOptions['config'],
  ): Promise<SparkEngine> {
    const paths = modules.map(modulePath);
    const packer = new Packer(await Promise.all(paths.map(importModule)));
    const session = await SparkSession.open(url, { config });
    return new SparkEngine(new Cluster(session, { paths, packer }), packer);
  }

  private constructor(cluster: Cluster, packer: Packer) {
    this.#cluster = cluster;
    this.#packer = packer;
  }

  async readFiles(named: string, type: RowType | undefined, options: ReadOptions): Promise<Plan> {
    return readFiles(this.#cluster, clusterPath(named), type, options);
  }

  readExternal(
    table: ExternalTable,
    type: RowType | undefined,
    options: ReadOptions,
  ): Promise<Frame> {
    return readExternal(this.#cluster, table, type, options);
  }

  store(batches: AsyncIterable<Batch>, schema: StructType): Promise<Plan> {
    return this.#cluster.store(batches, schema);
  }

  sql(text: Text, signal: AbortSignal): Promise<Plan> {
    return planText(this.#cluster, text, signal);
  }

  async hasTable(table: string): Promise<boolean> {
    try {
      await this.#cluster.session.schemaOf(sql(`SELECT 1 FROM ${table}`));
      return true;
    } catch (error) {
      if (hasErrorClass(error, 'TABLE_OR_VIEW_NOT_FOUND')) return false;
      throw error;
    }
  }

  checkStep(step: Step | StateStep): void {
    this.#packer.pack(step);
  }

  run(plan: Plan, signal: AbortSignal): AsyncIterable<Batch> {
    return this.#cluster.run(plan, signal);
  }

  explain(plan: Plan): Promise<string> {
    return this.#cluster.withWriter(plan, undefined, (writer) =>
      this.#cluster.session.explain(relationOf(writer.finish(writer.query(plan)))),
    );
  }

  async writeFiles(
    frame: Frame,
    named: string,
    options: WriteOptions,
    signal: AbortSignal,
  ): Promise<void> {
    await writeFiles(this.#cluster, frame, clusterPath(named), options, signal);
  }

  writeExternal(
    frame: Frame,
    table: ExternalTable,
    ifExists: IfExists,
    signal: AbortSignal,
  ): Promise<void> {
    return writeExternal(this.#cluster, frame, table, ifExists, signal);
  }

  writeTable(plan: Plan, table: string, ifExists: IfExists, signal: AbortSignal): Promise<void> {
    return writeTable(this.#cluster, plan, table, ifExists, signal);
  }

  streamPath(path: string): string {
    return clusterPath(path).replace(/(?<=[^/:])\/+$/, '');
  }

  checkSource(source: AnySource): Promise<void> {
    return sparkSource(this.#cluster, source).check();
  }

  runStream(pipeline: Pipeline, signal: AbortSignal): AsyncGenerator<StreamProgress, void> {
    return runStream(this.#cluster, pipeline, signal);
  }

  close(): Promise<void> {
    return this.#cluster.session.close();
  }
}
