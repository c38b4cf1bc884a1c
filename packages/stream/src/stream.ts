import {
  Dataset,
  copyOptions,
  frameIn,
  keyMember,
  plansWhere,
  readableType,
  sourcePlan,
} from '#dataset';
import type { Columns, ConditionOf, Fields, Frame, Key, Plain, Selection, Session } from '#dataset';
import type { GroupKey, StepOptions, UserFunction, Values } from '#dataset';
import { schemaOf, type Encoder, type Uninferred } from '#encoder';
import type { StructType } from '#schema';
import { millisOf, type Duration } from './duration.js';
import type { ConsoleSinkOptions } from './endpoints/console/sink.js';
import type { DatabaseSinkOptions } from './endpoints/database/sink.js';
import type { StreamSinkOptions } from './endpoints/files/sink.js';
import type { FunctionSinkOptions } from './endpoints/function/sink.js';
import { destinationFor } from './endpoints/index.js';
import type { KafkaSinkOptions } from './endpoints/kafka/sink.js';
import type { StreamEngine } from './engine.js';
import type { GroupState } from './group-state.js';
import { startJob, type StreamJob } from './job.js';
import { checkNoOverlap } from './path-overlap.js';
import type { Pipeline } from './pipeline.js';
import { stateStep, timeColumn, type StateOptions, type Watermark } from './stateful.js';
import { initialPlan } from './state-rows.js';
import type { StateStep } from './state-processor.js';

/** A stream has one stateful step at most, and its type says whether that has been taken. */
type Stage = 'events' | 'results';

/** A `Date`, or a string such as an `IsoInstant`. */
type TimeKey<T> = {
  [K in Key<T>]: Fields<T>[K] extends Date | string ? K : never;
}[Key<T>];

export interface KeyedStream<K, T> {
  /** Calls `track` for each key that has new events or has timed out. Each call gives one row. */
  mapGroupsWithState<S, U, Args = undefined>(
    track: (key: K, events: T[], state: GroupState<Uninferred<S>>, args: Args) => Uninferred<U>,
    options: StateOptions<S, U, Args>,
  ): Stream<U, 'results'>;
  /** The same, where a call gives any number of rows: an array, an `Option` or a generator. */
  flatMapGroupsWithState<S, U, Args = undefined>(
    track: (
      key: K,
      events: T[],
      state: GroupState<Uninferred<S>>,
      args: Args,
    ) => Iterable<Uninferred<U>>,
    options: StateOptions<S, U, Args>,
  ): Stream<U, 'results'>;
}

/** What a stream knows of the steps before its own rows. */
interface Upstream extends Pick<Pipeline, 'source' | 'stateful'> {
  readonly watermark?: Watermark;
}

/** Rows that keep arriving. Its stateless steps are a Dataset's, and `writeStream` is its one action. */
export class Stream<T, At extends Stage = 'events'> {
  /** Only for the compiler. */
  declare readonly '~stage'?: At;
  readonly #session: Session<StreamEngine>;
  readonly #upstream: Upstream;
  /** The steps since the source or the stateful one, over a placeholder. It cannot be run as it is. */
  readonly #rows: Dataset<T>;

  constructor(session: Session<StreamEngine>, upstream: Upstream, rows: Dataset<T>) {
    this.#session = session;
    this.#upstream = upstream;
    this.#rows = rows;
  }

  get schema(): StructType {
    return this.#rows.schema;
  }

  as<U>(encoder: Encoder<U>): Stream<U, At> {
    return this.#next(this.#rows.as(encoder));
  }

  select<const K extends Key<T>>(...keys: K[]): Stream<Plain<Pick<Fields<T>, K>>, At>;
  select<S extends Selection<'row'>>(pick: (row: Columns<T>) => S): Stream<Plain<Values<S>>, At>;
  select(...keys: unknown[]): unknown {
    return this.#next(this.#rows.select(...(keys as Key<T>[])));
  }

  drop<const K extends Key<T>>(...keys: K[]): Stream<Plain<Omit<Fields<T>, K>>, At> {
    return this.#next(this.#rows.drop(...keys));
  }

  where(condition: ConditionOf<T, 'row'>): Stream<T, At> {
    return this.#next(this.#rows.where(condition));
  }

  map<U, Args = undefined>(
    transform: (value: T, args: Args) => Uninferred<U>,
    encoder: Encoder<U>,
    options?: StepOptions<Args>,
  ): Stream<U, At> {
    return this.#next(this.#rows.map(transform, encoder, options));
  }

  flatMap<U, Args = undefined>(
    transform: (value: T, args: Args) => Iterable<Uninferred<U>>,
    encoder: Encoder<U>,
    options?: StepOptions<Args>,
  ): Stream<U, At> {
    return this.#next(this.#rows.flatMap(transform, encoder, options));
  }

  filter<Args = undefined>(
    keep: (value: T, args: Args) => boolean,
    options?: StepOptions<Args>,
  ): Stream<T, At> {
    return this.#next(this.#rows.filter(keep, options));
  }

  /** `transform` is given some thousand rows at a time, and may be async. */
  mapBatches<U, Args = undefined>(
    transform: (
      values: T[],
      args: Args,
    ) => Iterable<Uninferred<U>> | Promise<Iterable<Uninferred<U>>>,
    encoder: Encoder<U>,
    options?: StepOptions<Args>,
  ): Stream<U, At> {
    return this.#next(this.#rows.mapBatches(transform, encoder, options));
  }

  /** Keeps a watermark `delay` behind the latest `field` of the events that reach the stateful step. */
  withWatermark(this: Stream<T>, field: TimeKey<T>, delay: Duration): Stream<T> {
    timeColumn(this.#events('withWatermark'), field);
    const watermark = { field, delay: millisOf(delay, "a watermark's delay") };
    return new Stream(this.#session, { ...this.#upstream, watermark }, this.#rows);
  }

  /** With several names, the key is a tuple. */
  groupByKey<K extends Key<T>, const More extends readonly Key<T>[] = []>(
    this: Stream<T>,
    key: K,
    ...more: More
  ): KeyedStream<GroupKey<T, K, More>, T>;
  groupByKey(this: Stream<T>, ...keys: string[]): KeyedStream<never, T> {
    const events = this.#events('groupByKey');
    if (keys.length === 0) throw new TypeError('groupByKey needs the name of a field');
    for (const key of keys) keyMember(events, key);
    const { source, watermark } = this.#upstream;
    const tracked =
      (kind: StateStep['kind']) =>
      <S, U>(run: UserFunction, options: StateOptions<S, U>): Stream<U, 'results'> => {
        const step = stateStep(events, keys, watermark, { kind, run }, options);
        this.#session.engine.checkStep(step);
        const results = { plan: sourcePlan(schemaOf(step.output.shape)), type: step.output };
        const given = options.initialState as Dataset<unknown> | undefined;
        const initial = given && initialPlan(frameIn(this.#session, given).plan, step);
        const upstream = { source, stateful: { events: events.plan, step, initial } };
        return new Stream(this.#session, upstream, new Dataset(this.#session, results));
      };
    return {
      mapGroupsWithState: tracked('mapGroupsWithState'),
      flatMapGroupsWithState: tracked('flatMapGroupsWithState'),
    };
  }

  /** Starts a job, which goes on from its checkpoint. One that does not fit that is refused here. */
  writeStream(
    target: string | URL,
    options: StreamSinkOptions | KafkaSinkOptions<T> | DatabaseSinkOptions<T>,
  ): Promise<StreamJob>;
  writeStream(options: ConsoleSinkOptions | FunctionSinkOptions<T>): Promise<StreamJob>;
  async writeStream(target: unknown, options?: object): Promise<StreamJob> {
    const { engine } = this.#session;
    const { source, stateful } = this.#upstream;
    const frame = frameIn(this.#session, this.#rows);
    const output = { ...frame, type: readableType(frame) };
    const request = { engine, type: output.type, target, options: copyOptions(options ?? {}) };
    const pipeline = { source, stateful, output, ...destinationFor(request) };
    if (source.isEndless && pipeline.trigger === 'availableNow')
      throw new TypeError(`${source.kind} has no end, so its trigger cannot be 'availableNow'`);
    checkNoOverlap(pipeline);
    return startJob(this.#session, pipeline);
  }

  #events(method: string): Frame {
    if (!this.#upstream.stateful) return frameIn(this.#session, this.#rows);
    throw new TypeError(`a stream has one stateful step, and ${method} must come before it`);
  }

  #next<U>(rows: Dataset<U>): Stream<U, At> {
    const { plan } = frameIn(this.#session, rows);
    if (plansWhere(plan, ({ op }) => op === 'window').length > 0)
      throw new TypeError('a stream has no end, and so no windows; keep state with groupByKey');
    return new Stream(this.#session, this.#upstream, rows);
  }
}
