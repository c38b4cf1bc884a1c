import { randomUUID } from 'node:crypto';
import { MaterializedTables, SqlWriter, failureIn, physicalRows, physicalSchema } from '#dataset';
import { plansToMaterialize, prepared, pushdownOf, pushdownsOf, sourcePlan } from '#dataset';
import { hasEqualKeys, tablePlan, withSchema } from '#dataset';
import type { Plan, Pushdown, Statement } from '#dataset';
import type { Batch } from '#encoder';
import { streamedBatches, writeIpc } from '#formats';
import type { StructType } from '#schema';
import { shipProgram } from './bundle.js';
import { createTempView, dropSnapshot, dropTempView, pipeThroughNode } from './connect/index.js';
import { sql, takeSnapshot } from './connect/index.js';
import type { Argument, PipeOptions, Relation, SparkSession } from './connect/index.js';
import { SPARK } from './dialect.js';
import { errorIn } from './executor/failure.js';
import { cellRows } from './executor/inputs.js';
import type { ExecutorJob } from './executor/jobs.js';
import { needsCode, type JobSerializer } from './executor/serialize.js';

export type RelationSource = (pushdown: Pushdown) => Promise<Relation>;

export interface Modules {
  readonly paths: readonly string[];
  readonly serializer: JobSerializer;
}

export function relationOf(statement: Statement): Relation {
  return sql(statement.sql, argumentsOf(statement));
}

/** A plan's rows, in exactly its physical schema. */
export function typedRows(writer: SqlWriter, plan: Plan): Relation {
  return relationOf(writer.finish(writer.typed(plan)));
}

function argumentsOf({ parameters }: Statement): Record<string, Argument> {
  return Object.fromEntries(
    parameters.map(({ type, cell }, at) => [`p${at + 1}`, { type, value: cell }]),
  );
}

/** A Spark session that runs plans. What SQL cannot express goes into it as temporary views. */
export class Cluster {
  readonly session: SparkSession;
  readonly #modules: Modules;
  readonly #materialized = new MaterializedTables((view) => this.#drop(view));
  readonly #sources = new WeakMap<Plan, RelationSource>();
  readonly #programs = new Map<boolean, Promise<string>>();
  /** The snapshot behind each view that has one. */
  readonly #snapshots = new Map<string, Relation>();
  /** Connections that name one session share its views. */
  readonly #prefix = `rowsmith_${randomUUID().replaceAll('-', '')}`;
  #count = 0;

  constructor(session: SparkSession, modules: Modules) {
    this.session = session;
    this.#modules = modules;
  }

  /** `source` gives the physical schema. */
  addSource(schema: StructType, source: RelationSource): Plan {
    const plan = sourcePlan(schema);
    this.#sources.set(plan, source);
    return plan;
  }

  /** The plan that `planOf` makes of a view of `relation`, which lasts as long as it does. */
  async keep(relation: Relation, planOf: (view: string) => Plan): Promise<Plan> {
    const view = await this.#view(relation);
    return this.#materialized.keep(planOf(view), view);
  }

  async store(batches: AsyncIterable<Batch>, schema: StructType): Promise<Plan> {
    return this.keep(await this.#upload(batches, schema), (view) => tablePlan(view, schema));
  }

  /** For a few rows, which are held here and sent with each action. */
  async storeOnUse(batches: AsyncIterable<Batch>, schema: StructType): Promise<Plan> {
    const held: Batch[] = [];
    for await (const batch of batches) held.push(batch);
    return this.addSource(schema, () => this.#upload(held, schema));
  }

  /** `input` has the physical form of `from`, and the result that of `to`. */
  async pipe(
    input: Relation,
    from: StructType,
    job: ExecutorJob,
    to: StructType,
  ): Promise<Relation> {
    const program = await this.programFor({ ...job, schema: from });
    return pipeThroughNode(input, { ...program, schema: physicalSchema(to) });
  }

  /** What an executor runs for a job. */
  async programFor(job: object): Promise<Omit<PipeOptions, 'schema'>> {
    const argument = this.#modules.serializer.serialize(job);
    return { script: await this.#program(needsCode(job)), argument };
  }

  /**
   * Gives `use` a writer, and the plan to write with it. Without a signal nothing is run, and so no
   * cache is filled.
   */
  async withWriter<T>(
    given: Plan,
    signal: AbortSignal | undefined,
    use: (writer: SqlWriter, plan: Plan) => Promise<T>,
  ): Promise<T> {
    const { plan, caches } = signal
      ? await prepared(given, signal, rereads)
      : { plan: given, caches: [] };
    const views: string[] = [];
    try {
      return await use(await this.#writer(plan, views, signal, pushdownsOf(plan)), plan);
    } catch (error) {
      throw unwrapError(error);
    } finally {
      await this.#free(views, caches);
    }
  }

  async *run(given: Plan, signal: AbortSignal): AsyncGenerator<Batch> {
    const { plan, caches } = await prepared(given, signal, rereads);
    const views: string[] = [];
    try {
      const writer = await this.#writer(plan, views, signal, pushdownsOf(plan));
      yield* this.batches(typedRows(writer, plan), plan.schema, signal);
    } finally {
      await this.#free(views, caches);
    }
  }

  /** Computes all the rows first, and gives `use` the name of a view of them. */
  async withSnapshot(
    rows: Relation,
    signal: AbortSignal,
    use: (view: string) => Promise<void>,
  ): Promise<void> {
    const view = await this.#snapshot(rows, signal);
    await use(view).finally(() => this.#drop(view));
  }

  /** With `schema` for their own, if there is one. */
  async *batches(
    relation: Relation,
    schema?: StructType,
    signal?: AbortSignal,
  ): AsyncGenerator<Batch> {
    try {
      for await (const stream of this.session.run(relation, signal)) {
        for await (const batch of streamedBatches([stream]))
          yield schema ? withSchema(batch, schema) : batch;
      }
    } catch (error) {
      throw unwrapError(error);
    }
  }

  /** For a small result whose columns are all atomic. */
  async rows<Cell>(relation: Relation, signal?: AbortSignal): Promise<Cell[][]> {
    const lists: Cell[][][] = [];
    for await (const rows of cellRows<Cell>(this.batches(relation, undefined, signal)))
      lists.push(rows);
    return lists.flat();
  }

  async #writer(
    root: Plan,
    views: string[],
    signal: AbortSignal | undefined,
    pushdowns: ReadonlyMap<Plan, Pushdown>,
  ): Promise<SqlWriter> {
    const tables = new Map<Plan, string>();
    for (const plan of plansToMaterialize(root)) {
      if (plan.op === 'cache' && signal) {
        const fill = (): Promise<string> =>
          this.withWriter(plan.inputs[0], signal, (writer, input) =>
            this.#snapshot(relationOf(writer.finish(writer.query(input))), signal),
          );
        tables.set(plan, await this.#materialized.get(plan, signal, fill));
        continue;
      }
      const view = await this.#view(await this.#relation(plan, views, signal, pushdowns));
      views.push(view);
      tables.set(plan, view);
    }
    return new SqlWriter(SPARK, tables);
  }

  async #relation(
    plan: Plan,
    views: string[],
    signal: AbortSignal | undefined,
    pushdowns: ReadonlyMap<Plan, Pushdown>,
  ): Promise<Relation> {
    const source = this.#sources.get(plan);
    if (source) return source(pushdownOf(pushdowns, plan));
    const [input] = plan.inputs;
    const writer = await this.#writer(input, views, signal, pushdowns);
    const rows = typedRows(writer, input);
    return plan.op === 'step' ? this.pipe(rows, input.schema, plan.step, plan.schema) : rows;
  }

  #upload(batches: AsyncIterable<Batch> | Iterable<Batch>, schema: StructType): Promise<Relation> {
    const physical = physicalSchema(schema);
    async function* streams(): AsyncGenerator<Uint8Array> {
      for await (const batch of batches) yield writeIpc(physical, [physicalRows(batch)]);
    }
    return this.session.upload(streams(), physical);
  }

  async #snapshot(rows: Relation, signal: AbortSignal): Promise<string> {
    const { checkpointed = {} } = await this.session.execute(takeSnapshot(rows), signal);
    const view = await this.#view(checkpointed);
    this.#snapshots.set(view, checkpointed);
    return view;
  }

  /** Reading a file needs none of the user's modules, and so does not depend on them. */
  #program(hasModules: boolean): Promise<string> {
    const known = this.#programs.get(hasModules);
    if (known) return known;
    const shipping = shipProgram(
      this.session,
      // Unlike any other session's, since a stream's workers look for it among all of theirs.
      `rowsmith-${randomUUID()}`,
      hasModules ? this.#modules.paths : [],
    );
    this.#programs.set(hasModules, shipping);
    shipping.catch(() => this.#programs.delete(hasModules));
    return shipping;
  }

  async #view(relation: Relation): Promise<string> {
    const view = `${this.#prefix}_${++this.#count}`;
    await this.session.command(createTempView(view, relation));
    return view;
  }

  async #free(views: readonly string[], caches: readonly Plan[]): Promise<void> {
    await Promise.all([...views.map((view) => this.#drop(view)), this.#materialized.free(caches)]);
  }

  /** It never fails: a view that stays goes with the session. */
  async #drop(view: string): Promise<void> {
    const snapshot = this.#snapshots.get(view);
    this.#snapshots.delete(view);
    for (const command of [dropTempView(view), ...(snapshot ? [dropSnapshot(snapshot)] : [])])
      await this.session.command(command).catch(() => undefined);
  }
}

/**
 * Whether Spark may compute a plan's inputs more than once. It samples them for a sort, unless only
 * the first rows are wanted, and reads them for each partition of a join without keys. SQL may do either.
 */
function rereads(plan: Plan, parent: Plan | undefined): boolean {
  if (plan.op === 'sort') return parent?.op !== 'limit';
  return plan.op === 'text' || (plan.op === 'join' && !hasEqualKeys(plan));
}

/** The error of rowsmith's own that is behind one of Spark's, if there is one. */
export function unwrapError(error: unknown): unknown {
  const { message = '' } = Object(error) as Partial<Error>;
  // Any error may quote the plan, and so the text of a guard that has not fired.
  const raised = /\[USER_RAISED_EXCEPTION\] (\S+)/.exec(message)?.[1];
  return errorIn(message) ?? failureIn(raised ?? '') ?? error;
}
