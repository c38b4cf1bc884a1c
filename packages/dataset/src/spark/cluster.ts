import { randomUUID } from 'node:crypto';
import type { Batch } from '#encoder';
import { streamedBatches, writeIpc } from '#formats';
import type { StructType } from '#schema';
import { KeptTables } from '../kept.js';
import { demandOf, demandsOf } from '../plan/demand.js';
import { failureIn } from '../plan/guards.js';
import { physicalRows, physicalSchema, withSchema } from '../plan/physical.js';
import { beyondSql, sourcePlan, tablePlan, type Demand, type Plan } from '../plan/plan.js';
import { SqlWriter, type Statement } from '../sql/writer.js';
import { shipProgram } from './bundle.js';
import { createTempView, dropTempView, pipeThroughNode, sql, sqlCommand } from './connect/index.js';
import type { Argument, Command, PipeOptions, Relation, SparkSession } from './connect/index.js';
import { SPARK } from './dialect.js';
import { errorIn } from './executor/failure.js';
import { rowsIn } from './executor/inputs.js';
import type { Job } from './executor/jobs.js';
import type { Packer } from './executor/shipping.js';

export type Source = (demand: Demand) => Promise<Relation>;

export interface Modules {
  readonly paths: readonly string[];
  readonly packer: Packer;
}

export function relationOf(statement: Statement): Relation {
  return sql(statement.sql, argumentsOf(statement));
}

/** A plan's rows, in exactly its physical schema. */
export function typedRows(writer: SqlWriter, plan: Plan): Relation {
  return relationOf(writer.finish(writer.typed(plan)));
}

export function commandOf(statement: Statement): Command {
  return sqlCommand(statement.sql, argumentsOf(statement));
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
  readonly #kept = new KeptTables((view) => this.#drop(view));
  readonly #sources = new WeakMap<Plan, Source>();
  readonly #programs = new Map<boolean, Promise<string>>();
  /** Each cached view, and those beneath it, which must last as long. */
  readonly #cached = new Map<string, readonly string[]>();
  #count = 0;

  constructor(session: SparkSession, modules: Modules) {
    this.session = session;
    this.#modules = modules;
  }

  /** `source` gives the physical schema. */
  addSource(schema: StructType, source: Source): Plan {
    const plan = sourcePlan(schema);
    this.#sources.set(plan, source);
    return plan;
  }

  /** The plan that `planOf` makes of a view of `relation`, which lasts as long as it does. */
  async keep(relation: Relation, planOf: (view: string) => Plan): Promise<Plan> {
    const view = await this.#view(relation);
    return this.#kept.keep(planOf(view), view);
  }

  async store(batches: AsyncIterable<Batch>, schema: StructType): Promise<Plan> {
    const physical = physicalSchema(schema);
    async function* streams(): AsyncGenerator<Uint8Array> {
      for await (const batch of batches) yield writeIpc(physical, [physicalRows(batch)]);
    }
    return this.keep(await this.session.upload(streams(), physical), (view) =>
      tablePlan(view, schema),
    );
  }

  /** `input` has the physical form of `from`, and the result that of `to`. */
  async pipe(input: Relation, from: StructType, job: Job, to: StructType): Promise<Relation> {
    const program = await this.programFor({ ...job, schema: from });
    return pipeThroughNode(input, { ...program, schema: physicalSchema(to) });
  }

  /** What an executor runs for a job. */
  async programFor(job: object): Promise<Omit<PipeOptions, 'schema'>> {
    // Dropping a view uncaches every plan that equals its own, so no two pipes are alike.
    const argument = this.#modules.packer.pack({ ...job, serial: ++this.#count });
    return { script: await this.#program('run' in job), argument };
  }

  /**
   * Gives `use` a writer for the parts of `plan`. Without a signal nothing is run, and so no cache
   * is filled.
   */
  async withWriter<T>(
    plan: Plan,
    signal: AbortSignal | undefined,
    use: (writer: SqlWriter) => Promise<T>,
  ): Promise<T> {
    const views: string[] = [];
    try {
      return await use(await this.#writer(plan, views, signal, demandsOf(plan)));
    } catch (error) {
      throw ownError(error);
    } finally {
      await Promise.all(views.map((view) => this.#drop(view)));
    }
  }

  async *run(plan: Plan, signal: AbortSignal): AsyncGenerator<Batch> {
    const views: string[] = [];
    try {
      const writer = await this.#writer(plan, views, signal, demandsOf(plan));
      yield* this.batches(typedRows(writer, plan), plan.schema, signal);
    } finally {
      await Promise.all(views.map((view) => this.#drop(view)));
    }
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
      throw ownError(error);
    }
  }

  /** For a small result whose columns are all atomic. */
  async rows<Cell>(relation: Relation, signal?: AbortSignal): Promise<Cell[][]> {
    const lists: Cell[][][] = [];
    for await (const rows of rowsIn<Cell>(this.batches(relation, undefined, signal)))
      lists.push(rows);
    return lists.flat();
  }

  /** A cache is the whole server's, and would outlive the session. */
  async close(): Promise<void> {
    await Promise.all([...this.#cached.keys()].map((view) => this.#drop(view)));
    await this.session.close();
  }

  async #writer(
    root: Plan,
    views: string[],
    signal: AbortSignal | undefined,
    demands: ReadonlyMap<Plan, Demand>,
  ): Promise<SqlWriter> {
    const tables = new Map<Plan, string>();
    for (const plan of beyondSql(root)) {
      if (plan.op === 'cache' && signal) {
        tables.set(
          plan,
          await this.#kept.get(plan, signal, () => this.#cache(plan.inputs[0], signal)),
        );
        continue;
      }
      const view = await this.#view(await this.#relation(plan, views, signal, demands));
      views.push(view);
      tables.set(plan, view);
    }
    return new SqlWriter(SPARK, tables);
  }

  async #relation(
    plan: Plan,
    views: string[],
    signal: AbortSignal | undefined,
    demands: ReadonlyMap<Plan, Demand>,
  ): Promise<Relation> {
    const source = this.#sources.get(plan);
    if (source) return source(demandOf(demands, plan));
    const [input] = plan.inputs;
    const writer = await this.#writer(input, views, signal, demands);
    const rows = typedRows(writer, input);
    return plan.op === 'step' ? this.pipe(rows, input.schema, plan.step, plan.schema) : rows;
  }

  async #cache(plan: Plan, signal: AbortSignal): Promise<string> {
    const views: string[] = [];
    try {
      const writer = await this.#writer(plan, views, signal, demandsOf(plan));
      const view = await this.#view(relationOf(writer.finish(writer.query(plan))));
      this.#cached.set(view, [...views]);
      views.push(view);
      await this.session.command(sqlCommand(`CACHE TABLE ${view}`), signal);
      views.length = 0;
      return view;
    } catch (error) {
      throw ownError(error);
    } finally {
      await Promise.all(views.map((view) => this.#drop(view)));
    }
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
    const view = `rowsmith_view_${++this.#count}`;
    await this.session.command(createTempView(view, relation));
    return view;
  }

  /** It never fails: a view that stays goes with the session. */
  async #drop(view: string): Promise<void> {
    const views = [view, ...(this.#cached.get(view) ?? [])];
    this.#cached.delete(view);
    for (const one of views) await this.session.command(dropTempView(one)).catch(() => undefined);
  }
}

/** The error of rowsmith's own that is behind one of Spark's, if there is one. */
export function ownError(error: unknown): unknown {
  const { message = '' } = Object(error) as Partial<Error>;
  // Any error may quote the plan, and so the text of a guard that has not fired.
  const raised = /\[USER_RAISED_EXCEPTION\] (\S+)/.exec(message)?.[1];
  return errorIn(message) ?? failureIn(raised ?? '') ?? error;
}
