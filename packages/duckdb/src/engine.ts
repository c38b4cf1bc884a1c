import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DATABASE_SCHEMES, SqlWriter, coreOfType, decoded, literal, over } from '#dataset';
import type { Frame, Plan, RowType, Text } from '#dataset';
import type { Batch } from '#encoder';
import { QueryError, SchemaError } from '#errors';
import { warnerOf, writeBatches, type ReadOptions, type WriteOptions } from '#files';
import type { StructType } from '#schema';
import type { ExternalTable, IfExists } from '#sql';
import { parseLocation } from '#store';
import type { AnySource, Pipeline, StreamEngine, StreamProgress } from '#stream';
import { DuckClient } from './client.js';
import { DUCKDB } from './dialect.js';
import { readExternal } from './external.js';
import { readFiles } from './files.js';
import { Runner } from './runner.js';
import { runStream } from './stream/job.js';
import { planText } from './text.js';

const TABLE_STATEMENTS: Readonly<Record<IfExists, (table: string) => string>> = {
  error: (table) => `CREATE TABLE ${table} AS`,
  replace: (table) => `CREATE OR REPLACE TABLE ${table} AS`,
  append: (table) => `INSERT INTO ${table}`,
};

export class DuckEngine implements StreamEngine {
  readonly dialect = DUCKDB;
  readonly #client: DuckClient;
  readonly #runner: Runner;

  static async open(path: string, config: Readonly<Record<string, unknown>>): Promise<DuckEngine> {
    return new DuckEngine(await DuckClient.open(path, config));
  }

  private constructor(client: DuckClient) {
    this.#client = client;
    this.#runner = new Runner(client);
  }

  readFiles(path: string, type: RowType | undefined, options: ReadOptions): Promise<Plan> {
    // Inference and each action read the files again.
    const once = { ...options, onWarning: warnerOf(options) };
    return readFiles(this.#runner, local(path), type, once);
  }

  readExternal(
    table: ExternalTable,
    type: RowType | undefined,
    options: ReadOptions,
  ): Promise<Frame> {
    return readExternal(this.#runner, table, type, options);
  }

  store(batches: AsyncIterable<Batch>, schema: StructType): Promise<Plan> {
    return this.#runner.store(batches, schema);
  }

  sql(text: Text, signal: AbortSignal): Promise<Plan> {
    return planText(this.#client, this.#runner, text, signal);
  }

  async hasTable(table: string): Promise<boolean> {
    try {
      return (await this.#columnsOf(table)).length > 0;
    } catch (error) {
      if (error instanceof QueryError && error.message.includes('Catalog Error')) return false;
      throw error;
    }
  }

  checkStep(): void {
    // Any function can run in this process.
  }

  run(plan: Plan, signal: AbortSignal): AsyncIterable<Batch> {
    return this.#runner.run(plan, signal);
  }

  explain(plan: Plan): Promise<string> {
    return this.#runner.explain(plan);
  }

  writeFiles(
    frame: Frame,
    path: string,
    options: WriteOptions,
    signal: AbortSignal,
  ): Promise<void> {
    return writeBatches(local(path), this.#values(frame, signal), coreOfType(frame.type), options);
  }

  async writeExternal(
    { plan, type }: Frame,
    table: ExternalTable,
    ifExists: IfExists,
    signal: AbortSignal,
  ): Promise<void> {
    // The rows may come from the very table that is about to be dropped.
    const source: Plan = ifExists === 'replace' ? { ...over(plan), op: 'cache' } : plan;
    if (source !== plan) await this.#runner.withTables(source, signal, () => Promise.resolve());
    const lists = this.#values({ plan: source, type }, signal);
    const values = async function* (): AsyncGenerator {
      for await (const list of lists) yield* list;
    };
    await table.connector.driver.write(
      { table, core: coreOfType(type), ifExists, signal },
      values(),
    );
  }

  async writeTable(
    plan: Plan,
    table: string,
    ifExists: IfExists,
    signal: AbortSignal,
  ): Promise<void> {
    const coarse =
      ifExists === 'append' &&
      (await this.#columnsOf(table)).find(([, type]) => /TIMESTAMP_M?S\b/.test(type));
    if (coarse) {
      const issue = {
        code: 'type_mismatch',
        path: [coarse[0]],
        message: `${coarse[1]} would round a timestamp`,
      } as const;
      throw new SchemaError(`the rows do not fit ${table}`, [issue], {
        remedies: ['Cast and insert them with db.sql.'],
      });
    }
    await this.#runner.withTables(plan, signal, (writer, own) =>
      this.#client.rows(
        writer.finish(`${TABLE_STATEMENTS[ifExists](table)} ${writer.named(own)}`),
        signal,
      ),
    );
  }

  streamPath(path: string): string {
    return resolve(local(path, "a stream's folder is a local path"));
  }

  checkSource(source: AnySource): Promise<void> {
    return source.check();
  }

  runStream(pipeline: Pipeline, signal: AbortSignal): AsyncGenerator<StreamProgress, void> {
    return runStream(this.#runner, pipeline, signal);
  }

  close(): Promise<void> {
    return this.#client.close();
  }

  async #columnsOf(table: string): Promise<[name: string, type: string][]> {
    const writer = new SqlWriter(DUCKDB);
    const name = writer.expression(literal({ kind: 'string' }, table));
    return (await this.#client.rows(
      writer.finish(`SELECT name, type FROM pragma_table_info(${name})`),
    )) as [string, string][];
  }

  async *#values({ plan, type }: Frame, signal: AbortSignal): AsyncGenerator<unknown[]> {
    for await (const values of decoded(this.run(plan, signal), coreOfType(type))) {
      signal.throwIfAborted();
      yield values;
    }
  }
}

function local(
  path: string,
  rule = `a source is a local path or a ${DATABASE_SCHEMES} URL`,
): string {
  const { scheme, prefix } = parseLocation(path);
  if (scheme === undefined) return path;
  if (scheme === 'file') return fileURLToPath(path);
  throw new TypeError(`on DuckDB, ${rule}, not ${prefix}`);
}
