import type { Encoder, Uninferred } from '#encoder';
import { describeValue } from '#errors';
import { checkWriteOptions, type WriteOptions } from '#files';
import { Option } from '#option';
import { checkOptions, type StructType } from '#schema';
import { IF_EXISTS, type IfExists } from '#sql';
import { copyOptions } from './copy-options.js';
import type { Aggregated, ArrayKey, Exploded, GroupKey, Key, Plain } from './dataset-types.js';
import type { Renamed, Renames } from './dataset-types.js';
import { selectionFrom } from './expression/callback.js';
import { count } from './expression/exported.js';
import type * as Typed from './expression/types.js';
import { boundOrAdvised } from './frame/bind.js';
import { exploded, renamed, without } from './frame/fields.js';
import { frameOf, memberNamed, membersOf, readableType, typeOfMembers } from './frame/frame.js';
import type { Frame } from './frame/frame.js';
import { aggregate, distinct } from './frame/group.js';
import { join, type JoinType } from './frame/join.js';
import { firstOfEach, rowsWhere, sorted } from './frame/rows.js';
import { groupSteps, rowSteps, type StepFrame } from './frame/steps.js';
import { unionOf } from './frame/union.js';
import type { CheckedOn, Joined, JoinOn, JoinTest } from './join-types.js';
import { locationOf } from './location.js';
import { limit, over, type Plan } from './plan/plan.js';
import { coreOfType, rowTypeOf } from './row-type.js';
import type { ActionOptions, Session } from './session.js';
import { formatTable } from './show.js';
import { connectorOf } from './sources/connectors.js';
import { tableWrite, type TableWriteOptions } from './sources/table-write.js';
import type { StepOptions } from './steps/args.js';
import { decoded } from './steps/rows.js';
import { saveTable, type TableName } from './tables.js';

export type SinkOptions<T = unknown> = WriteOptions & TableWriteOptions<T> & ActionOptions;

/** A field's name, or a function of the row. */
type Ordering<T> = Key<T> | ((row: Typed.Columns<T>) => Typed.SortKey | readonly Typed.SortKey[]);

export interface Grouped<T, By extends Key<T>> {
  /** One row a group: its keys, and then the aggregates that `results` names. */
  agg<Results extends Typed.Aggregation>(
    results: (row: Typed.Columns<T>) => Results,
  ): Dataset<Aggregated<T, By, Results>>;
}

export interface KeyedDataset<K, T> {
  /** Calls `transform` once a key, with all of its rows, in no particular order. */
  mapGroups<U, Args = undefined>(
    transform: (key: K, values: T[], args: Args) => Uninferred<U>,
    encoder: Encoder<U>,
    options?: StepOptions<Args>,
  ): Dataset<U>;
  /** One row a key. `combine` is given its rows two at a time, in no particular order. */
  reduceGroups<Args = undefined>(
    combine: (a: T, b: T, args: Args) => T,
    options?: StepOptions<Args>,
  ): Dataset<T>;
}

/** The frame of a Dataset that is to be combined with those of `session`. */
export let frameIn: <T>(session: Session, dataset: Dataset<T>) => Frame;

/** A table of `T`s, still to be computed. Transformations check their schema, and only actions run. */
export class Dataset<T> implements AsyncIterable<T> {
  readonly #session: Session;
  readonly #frame: Frame;

  static {
    frameIn = (session, dataset) => {
      if (!(dataset instanceof Dataset)) {
        throw new TypeError(`expected a Dataset, got ${describeValue(dataset)}`);
      }
      if (dataset.#session === session) return dataset.#frame;
      throw new TypeError('the Datasets belong to different connections');
    };
  }

  constructor(session: Session, frame: Frame) {
    this.#session = session;
    this.#frame = frame;
  }

  get schema(): StructType {
    return this.#frame.plan.schema;
  }

  /** Binds the columns to a type by name, or throws a `SchemaError` with every mismatch. */
  as<U>(encoder: Encoder<U>): Dataset<U> {
    const type = rowTypeOf(encoder);
    return this.#next({ plan: boundOrAdvised(this.#frame, type), type });
  }

  select<const K extends Key<T>>(...keys: K[]): Dataset<Plain<Pick<Typed.Fields<T>, K>>>;
  select<S extends Typed.Selection>(
    pick: (row: Typed.Columns<T>) => S,
  ): Dataset<Plain<Typed.Values<S>>>;
  select(...keys: unknown[]): unknown {
    const frame = this.#frame;
    const members = membersOf(frame);
    const isComputed = keys.length === 1 && typeof keys[0] === 'function';
    const chosen = isComputed
      ? selectionFrom(frame, keys[0])
      : keys.map((key) => memberNamed(members, key));
    return this.#next(frameOf(frame.plan, chosen));
  }

  drop<const K extends Key<T>>(...keys: K[]): Dataset<Plain<Omit<Typed.Fields<T>, K>>> {
    return this.#next(without(this.#frame, keys));
  }

  /** `{ old: 'new' }`. Each field keeps its place. */
  rename<const Names extends Renames<T, Names>>(names: Names): Dataset<Renamed<T, Names>> {
    return this.#next(renamed(this.#frame, names));
  }

  /** A row for each item of an array, with the item in its place. A null or an empty one gives none. */
  explode<const K extends ArrayKey<T>>(key: K): Dataset<Exploded<T, K>> {
    return this.#next(exploded(this.#frame, key));
  }

  /** Keeps the rows for which the condition is true, and neither false nor null. */
  where(condition: Typed.ConditionOf<T>): Dataset<T> {
    return this.#with(rowsWhere(this.#frame, condition));
  }

  groupBy<const By extends Key<T> = never>(...keys: By[]): Grouped<T, By> {
    const by = keys.map((key) => memberNamed(membersOf(this.#frame), key));
    return { agg: (results) => this.#next(aggregate(this.#frame, by, results)) };
  }

  /**
   * `on` is names that both sides have, or left names to right ones; such keys come first and once.
   * Or it is a condition on both rows. `suffix` renames each other field of the right side whose name
   * the left has too. `strict` refuses a side without columns.
   */
  join<
    U,
    const On extends JoinOn<T, U> = never,
    const Type extends JoinType = 'inner',
    const Suffix extends string = '',
  >(
    right: Dataset<U>,
    options: {
      on?: CheckedOn<T, U, On> | JoinTest<T, U>;
      type?: Type;
      suffix?: Suffix;
      strict?: boolean;
    },
  ): Dataset<Joined<T, U, On, Type, Suffix>> {
    return this.#next(join(this.#frame, frameIn(this.#session, right), { ...options }));
  }

  /** The rows of both, with columns matched by name. Duplicates stay. */
  union(other: Dataset<T>): Dataset<T> {
    return this.#next(unionOf(this.#frame, frameIn(this.#session, other)));
  }

  distinct(): Dataset<T> {
    return this.#with(distinct(this.#frame));
  }

  /** One row for each value of the keys: the first in the given order, and then in that of `orderBy`. */
  distinctBy(keys: Key<T> | readonly Key<T>[], ...order: Ordering<T>[]): Dataset<T> {
    return this.#with(firstOfEach(this.#frame, keys, order));
  }

  /** A name sorts upwards, with nulls first. */
  orderBy(...keys: Ordering<T>[]): Dataset<T> {
    return this.#with(sorted(this.#frame, keys));
  }

  limit(count: number): Dataset<T> {
    if (Number.isInteger(count) && count >= 0 && count < 2 ** 31) {
      return this.#with(limit(this.#frame.plan, count));
    }
    throw new TypeError(
      `expected a number of rows from 0 to 2^31 - 1, got ${describeValue(count)}`,
    );
  }

  /** The first action computes all of these rows, and the engine keeps them for later ones. */
  cache(): Dataset<T> {
    return this.#with({ ...over(this.#frame.plan), op: 'cache' });
  }

  map<U, Args = undefined>(
    transform: (value: T, args: Args) => Uninferred<U>,
    encoder: Encoder<U>,
    options?: StepOptions<Args>,
  ): Dataset<U> {
    return this.#step(rowSteps(this.#frame)('map', transform, rowTypeOf(encoder), options));
  }

  flatMap<U, Args = undefined>(
    transform: (value: T, args: Args) => Iterable<Uninferred<U>>,
    encoder: Encoder<U>,
    options?: StepOptions<Args>,
  ): Dataset<U> {
    return this.#step(rowSteps(this.#frame)('flatMap', transform, rowTypeOf(encoder), options));
  }

  /** `where`, in JavaScript. */
  filter<Args = undefined>(
    keep: (value: T, args: Args) => boolean,
    options?: StepOptions<Args>,
  ): Dataset<T> {
    return this.#step(rowSteps(this.#frame)('filter', keep, this.#frame.type, options));
  }

  /** `transform` is given some thousand rows at a time, and may be async. */
  mapBatches<U, Args = undefined>(
    transform: (
      values: T[],
      args: Args,
    ) => Iterable<Uninferred<U>> | Promise<Iterable<Uninferred<U>>>,
    encoder: Encoder<U>,
    options?: StepOptions<Args>,
  ): Dataset<U> {
    return this.#step(rowSteps(this.#frame)('mapBatches', transform, rowTypeOf(encoder), options));
  }

  /** With several names, a key is a tuple. */
  groupByKey<K extends Key<T>, const More extends readonly Key<T>[] = []>(
    key: K,
    ...more: More
  ): KeyedDataset<GroupKey<T, K, More>, T>;
  groupByKey(...keys: string[]): KeyedDataset<never, T> {
    const stepOf = groupSteps(this.#frame, keys);
    return {
      mapGroups: (transform, encoder, options) =>
        this.#step(stepOf('mapGroups', transform, rowTypeOf(encoder), options)),
      reduceGroups: (combine, options) =>
        this.#step(stepOf('reduceGroups', combine, this.#frame.type, options)),
    };
  }

  /** Calls `use` where the rows are, with some thousand at a time, and awaits it. */
  async forEachBatch<Args = undefined>(
    use: (values: T[], args: Args) => unknown,
    { signal, ...options }: StepOptions<Args> & ActionOptions = {},
  ): Promise<void> {
    const nothing = rowSteps(this.#frame)('forEachBatch', use, typeOfMembers([]), options);
    await this.#step(nothing).collect({ signal });
  }

  async collect(options?: ActionOptions): Promise<T[]> {
    const all: T[] = [];
    for await (const values of this.#batches(options)) for (const value of values) all.push(value);
    return all;
  }

  async take(count: number, options?: ActionOptions): Promise<T[]> {
    return this.limit(count).collect(options);
  }

  /** `none` if there are no rows, and also if the first is itself null. */
  async first(options?: ActionOptions): Promise<Option<NonNullable<T>>> {
    return Option.from((await this.take(1, options)).at(0));
  }

  async count(options?: ActionOptions): Promise<number> {
    const rows = this.#next<object>(frameOf(this.#frame.plan, []));
    const [{ total }] = await rows
      .groupBy()
      .agg(() => ({ total: count() }))
      .collect(options);
    return total;
  }

  /** Prints the first rows as a table. */
  async show(count = 20, options?: ActionOptions): Promise<void> {
    const core = coreOfType(this.#frame.type);
    const rows = (await this.take(count + 1, options)).map((value) => core.toRow(value));
    console.log(formatTable(this.schema, rows, count));
  }

  /** How the engine would compute these rows. */
  async explain(): Promise<string> {
    return this.#session.perform(undefined, (engine) => engine.explain(this.#frame.plan));
  }

  /** To a path, with the options of `writeRows`; or with `table`, to a database's URL. */
  async write(target: string | URL, given: SinkOptions<T> = {}): Promise<void> {
    const { signal, ...options } = copyOptions(given);
    const location = locationOf(target);
    const frame = { ...this.#frame, type: readableType(this.#frame) };
    await this.#session.write(signal, (engine, stop) => {
      const connector = connectorOf(location);
      if (!connector) {
        checkWriteOptions(options);
        return engine.writeFiles(frame, location, options, stop);
      }
      return engine.writeExternal(
        frame,
        tableWrite(connector, location, frame.type, options, stop),
      );
    });
  }

  async saveAsTable(
    name: TableName,
    { signal, ...options }: { readonly ifExists?: IfExists | undefined } & ActionOptions = {},
  ): Promise<void> {
    checkOptions(options, { ifExists: IF_EXISTS });
    readableType(this.#frame);
    this.#session.views.checkNotHidden(name);
    await this.#session.write(signal, (engine, stop) =>
      saveTable(engine, this.#frame.plan, name, options.ifExists ?? 'error', stop),
    );
  }

  /** Names these rows for `db.sql` and `db.table`, until the connection closes or the name is reused. */
  async createView(name: string, options: ActionOptions = {}): Promise<void> {
    checkOptions(options, { signal: 'object' });
    const { views } = this.#session;
    await this.#session.perform(options.signal, (_, stop) =>
      views.create(name, this.#frame.plan, stop),
    );
  }

  /** Streams the rows. Leaving the loop cancels the query. */
  async *values(options?: ActionOptions): AsyncGenerator<T, void> {
    for await (const values of this.#batches(options)) {
      for (const value of values) {
        options?.signal?.throwIfAborted();
        yield value;
      }
    }
  }

  [Symbol.asyncIterator](): AsyncIterator<T> {
    return this.values();
  }

  #batches(options: ActionOptions = {}): AsyncIterable<T[]> {
    checkOptions(options, { signal: 'object' });
    const core = coreOfType(readableType(this.#frame));
    const batches = this.#session.stream(options.signal, (engine, stop) =>
      engine.run(this.#frame.plan, stop),
    );
    return decoded(batches, core) as AsyncIterable<T[]>;
  }

  #step<U>(frame: StepFrame): Dataset<U> {
    this.#session.engine.checkStep(frame.plan.step);
    return this.#next(frame);
  }

  #with(plan: Plan): Dataset<T> {
    return this.#next({ ...this.#frame, plan });
  }

  #next<U>(frame: Frame): Dataset<U> {
    return new Dataset(this.#session, frame);
  }
}
