import type { Batch } from '#encoder';
import type { ReadOptions, WriteOptions } from '#files';
import { uniqueName } from '#postgres';
import type { StructType } from '#schema';
import type { Engine, IfExists } from '../engine.js';
import type { Frame } from '../frame/frame.js';
import { foldersOf, mayOverlap, type PostgresPlace } from '../places.js';
import { plansWhere, type Plan, type Text } from '../plan/plan.js';
import type { RowType } from '../row-type.js';
import type { Step } from '../steps/step.js';
import type { Pipeline, StreamProgress } from '../stream/pipeline.js';
import type { StateStep } from '../stream/tracker.js';
import { importModule, modulePath } from './bundle.js';
import { Cluster, commandOf, relationOf } from './cluster.js';
import {
  SparkError,
  SparkSession,
  sql,
  sqlCommand,
  write,
  type SessionOptions,
} from './connect/index.js';
import { conflict } from './destination.js';
import { SPARK } from './dialect.js';
import { Packer } from './executor/shipping.js';
import { clusterPath } from './listing.js';
import { readPostgres, writePostgres } from './postgres.js';
import { checkOnSpark, readFiles } from './read-files.js';
import { runStream } from './stream/job.js';
import { checkFolder } from './stream/source.js';
import { planText } from './text.js';
import { writeFiles } from './write-files.js';

/** Spark's default, INT96, is deprecated, and has no statistics for a filter to use. */
const DEFAULT_CONFIG = { 'spark.sql.parquet.outputTimestampType': 'TIMESTAMP_MICROS' };

export class SparkEngine implements Engine {
  readonly dialect = SPARK;
  readonly #cluster: Cluster;
  readonly #packer: Packer;
  readonly #pathsRead = new WeakMap<Plan, string>();

  static async open(
    url: string,
    modules: readonly (string | URL)[],
    config: SessionOptions['config'],
  ): Promise<SparkEngine> {
    const paths = modules.map(modulePath);
    const packer = new Packer(await Promise.all(paths.map(importModule)));
    const session = await SparkSession.open(url, { config: { ...DEFAULT_CONFIG, ...config } });
    return new SparkEngine(new Cluster(session, { paths, packer }), packer);
  }

  private constructor(cluster: Cluster, packer: Packer) {
    this.#cluster = cluster;
    this.#packer = packer;
  }

  async readFiles(named: string, type: RowType | undefined, options: ReadOptions): Promise<Plan> {
    const path = clusterPath(named);
    const plan = await readFiles(this.#cluster, path, type, options);
    for (const part of plan.op === 'union' ? plan.inputs : [plan]) this.#pathsRead.set(part, path);
    return plan;
  }

  readPostgres(
    place: PostgresPlace,
    type: RowType | undefined,
    options: ReadOptions,
  ): Promise<Plan> {
    return readPostgres(this.#cluster, place, type, options);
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
      if (error instanceof SparkError && error.errorClass === 'TABLE_OR_VIEW_NOT_FOUND')
        return false;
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
    const path = clusterPath(named);
    const overlaps = (plan: Plan): boolean => {
      const read = this.#pathsRead.get(plan);
      return read !== undefined && mayOverlap(foldersOf(read), foldersOf(path));
    };
    if (options.ifExists === 'replace' && plansWhere(frame.plan, overlaps).length > 0) {
      throw conflict(named, 'Spark would delete it before it has read it');
    }
    await writeFiles(this.#cluster, frame, path, options, signal);
  }

  writePostgres(
    frame: Frame,
    place: PostgresPlace,
    ifExists: IfExists,
    signal: AbortSignal,
  ): Promise<void> {
    return writePostgres(this.#cluster, frame, place, ifExists, signal);
  }

  async writeTable(
    plan: Plan,
    table: string,
    ifExists: IfExists,
    signal: AbortSignal,
  ): Promise<void> {
    const { session } = this.#cluster;
    // To overwrite a table, Spark drops it first. So the rows go to a new one, which then takes its name.
    const filled = ifExists === 'replace' ? `${table.slice(0, -1)}_${uniqueName()}\`` : table;
    await this.#cluster.withWriter(plan, signal, (writer) => {
      const rows = writer.named(plan);
      const command =
        ifExists === 'append'
          ? commandOf(writer.finish(`INSERT INTO ${table} BY NAME ${rows}`))
          : write(relationOf(writer.finish(rows)), { format: 'parquet', table: filled });
      return session.command(command, signal);
    });
    if (filled === table) return;
    await session.command(sqlCommand(`DROP TABLE ${table}`));
    await session.command(sqlCommand(`ALTER TABLE ${filled} RENAME TO ${table}`));
  }

  streamPath(path: string): string {
    return clusterPath(path).replace(/(?<=[^/:])\/+$/, '');
  }

  async checkSource(path: string, options: ReadOptions): Promise<void> {
    checkOnSpark(options);
    await checkFolder(this.#cluster, path);
  }

  runStream(pipeline: Pipeline, signal: AbortSignal): AsyncGenerator<StreamProgress, void> {
    return runStream(this.#cluster, pipeline, signal);
  }

  close(): Promise<void> {
    return this.#cluster.close();
  }
}
