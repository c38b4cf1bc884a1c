import {
  Dataset,
  conform,
  connectorOf,
  copyOptions,
  frameIn,
  locationOf,
  readTable,
} from '#dataset';
import { rowTypeOf, sourcePlan, textOfTemplate, untypedFrame } from '#dataset';
import type { Plan, RowType, Session, TableName, TableReadOptions } from '#dataset';
import { coreOf, type Encoder, type Uninferred } from '#encoder';
import { checkReadOptions, type ReadOptions } from '#files';
import { checkOptions } from '#schema';
import { encodeValues, type AnyIterable } from '#formats';
import { externalTable, type TableOptions } from '#sql';
import { Stream, pathOf, sourceFor, type StateRow, type StreamEngine } from '#stream';
import type { KafkaSourceOptions, SocketSourceOptions, StreamSourceOptions } from '#stream';

export type SourceOptions = ReadOptions & TableOptions & TableReadOptions;

type Places = string | URL | readonly (string | URL)[];

/** A row of a source that was given no encoder, as `rowEncoder` reads it. */
type Untyped = Record<string, unknown>;

/** A connection to DuckDB or to Spark, and the source of its Datasets. */
export class Database {
  readonly #session: Session<StreamEngine>;

  /** @internal */
  constructor(session: Session<StreamEngine>) {
    this.#session = session;
  }

  /** A file, a folder, a glob or a list of them; or with `table` or `query`, a database's URL. */
  read<T>(source: Places, encoder: Encoder<T>, options?: SourceOptions): Promise<Dataset<T>>;
  read(source: Places, options?: SourceOptions): Promise<Dataset<Untyped>>;
  read(source: Places, encoder: undefined, options: SourceOptions): Promise<Dataset<Untyped>>;
  async read<T>(
    source: Places,
    second?: Encoder<T> | SourceOptions,
    third?: SourceOptions,
  ): Promise<Dataset<T>> {
    const type = second && '~standard' in second ? rowTypeOf(second) : undefined;
    const options = copyOptions(
      third ?? (type ? {} : ((second as SourceOptions | undefined) ?? {})),
    );
    const locations = [source].flat().map(locationOf);
    if (locations.length === 0) throw new TypeError('the list of sources is empty');
    const session = this.#session;
    const connector = locations.map(connectorOf).find(Boolean);
    if (connector && locations.length > 1)
      throw new TypeError('a list holds only files; read each table, and take their union');
    if (!connector) {
      checkReadOptions(options);
      const files = await session.perform(undefined, (engine) =>
        engine.readFiles(locations, type, options),
      );
      return new Dataset(session, type ? files : untypedFrame(files.plan, files.type));
    }
    checkOptions(options, {
      table: 'any',
      query: 'any',
      properties: 'object',
      partitionBy: 'object',
      unused: ['ignore', 'error'],
      mode: ['failfast'],
    });
    const external = externalTable(connector, locations[0], options);
    const frame = await session.perform(undefined, (engine) =>
      engine.readExternal(external, type, options),
    );
    // A table's reader checks only the types of the columns that a query needs.
    return type?.refinement
      ? this.#dataset(conform(frame.plan, type), type)
      : new Dataset(session, frame);
  }

  /** What is there and what will arrive: the files of a folder or a glob, a `kafka://` topic, or the lines from a `socket://`. */
  async readStream<T>(
    source: string | URL,
    encoder: Encoder<T>,
    options: StreamSourceOptions | KafkaSourceOptions | SocketSourceOptions = {},
  ): Promise<Stream<T>> {
    const type = rowTypeOf(encoder);
    const checked = await this.#session.perform(undefined, async (engine) => {
      const found = await sourceFor({
        engine,
        type,
        target: source,
        options: copyOptions(options),
      });
      await engine.checkSource(found);
      return found;
    });
    const rows = this.#dataset<T>(sourcePlan(encoder.schema), type);
    return new Stream(this.#session, { source: checked }, rows);
  }

  /** The states in a checkpoint, as of its last batch. They bind to the type as in an upgrade, and nothing changes. */
  async readState<S, K = unknown>(
    checkpoint: string | URL,
    encoder: Encoder<S>,
  ): Promise<Dataset<StateRow<K, S>>> {
    const frame = await this.#session.perform(undefined, (engine) =>
      engine.readState(pathOf(engine, checkpoint, 'checkpoint'), rowTypeOf(encoder)),
    );
    return new Dataset(this.#session, frame);
  }

  /** Local values. They are checked and copied now. */
  async from<T>(values: AnyIterable<Uninferred<T>>, encoder: Encoder<T>): Promise<Dataset<T>> {
    const core = coreOf(encoder);
    const batches = encodeValues<T>(values, core);
    const plan = await this.#session.perform(undefined, (engine) =>
      engine.store(batches, core.schema),
    );
    return this.#dataset(plan, rowTypeOf(encoder));
  }

  /** One of the engine's tables or views. */
  table<T>(name: TableName, encoder: Encoder<T>): Promise<Dataset<T>>;
  table(name: TableName): Promise<Dataset<Untyped>>;
  async table<T>(name: TableName, encoder?: Encoder<T>): Promise<Dataset<T>> {
    const plan = await this.#session.perform(
      undefined,
      async (engine, signal) => this.#session.views.planOf(name) ?? readTable(engine, name, signal),
    );
    const table = this.#dataset<T>(plan);
    return encoder ? table.as(encoder) : table;
  }

  /**
   * A template tag for SQL in the engine's own dialect. A Dataset stands for a table, and any other
   * value is sent as a parameter. A statement that is no query runs at once.
   */
  readonly sql = async (
    strings: TemplateStringsArray,
    ...values: unknown[]
  ): Promise<Dataset<Untyped>> => {
    const session = this.#session;
    const text = textOfTemplate(strings, values, session.engine.dialect, (value) =>
      value instanceof Dataset ? frameIn(session, value).plan : undefined,
    );
    return this.#dataset(
      await session.perform(undefined, (_, signal) => session.views.sql(text, signal)),
    );
  };

  /** Cancels the queries and stops the jobs that are running, and frees what the engine holds. */
  close(): Promise<void> {
    return this.#session.close();
  }

  #dataset<T>(plan: Plan, type?: RowType): Dataset<T> {
    return new Dataset(this.#session, type ? { plan, type } : untypedFrame(plan));
  }
}
