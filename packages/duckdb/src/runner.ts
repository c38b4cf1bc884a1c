import { KeptTables, SqlWriter, beyondSql, coreOfType, decoded, demandOf } from '#dataset';
import { demandsOf, plansWhere, prepared, runStep, sourcePlan, tablePlan } from '#dataset';
import { withSchema } from '#dataset';
import type { Demand, Frame, Plan, Tables } from '#dataset';
import type { Batch } from '#encoder';
import type { StructType } from '#schema';
import { firstRows, lotsOf, queryBatches } from './batches.js';
import type { DuckClient } from './client.js';
import { DUCKDB } from './dialect.js';
import { Scratch } from './scratch.js';

/** Rows that this process reads for DuckDB. */
export interface Source {
  read(demand: Demand, signal: AbortSignal): AsyncIterable<Batch>;
  describe(demand: Demand): string;
}

interface Job {
  readonly demands: ReadonlyMap<Plan, Demand>;
  readonly signal: AbortSignal;
}

/**
 * Runs plans. DuckDB cannot wait for JavaScript in the middle of a query, so what JavaScript makes
 * goes into a table: a lot at a time where each row stands alone, and otherwise all of it first.
 */
export class Runner {
  readonly #client: DuckClient;
  readonly #scratch: Scratch;
  readonly #kept: KeptTables;
  readonly #sources = new WeakMap<Plan, Source>();

  constructor(client: DuckClient) {
    this.#client = client;
    this.#scratch = new Scratch(client);
    this.#kept = new KeptTables((table) => this.#scratch.drop(table));
  }

  addSource(schema: StructType, source: Source): Plan {
    const plan = sourcePlan(schema);
    this.#sources.set(plan, source);
    return plan;
  }

  async store(batches: AsyncIterable<Batch> | Iterable<Batch>, schema: StructType): Promise<Plan> {
    const table = await this.#scratch.fromBatches(batches, schema);
    return this.#kept.keep(tablePlan(table, schema), table);
  }

  async *run(given: Plan, signal: AbortSignal): AsyncGenerator<Batch> {
    const { plan, caches } = await prepared(given, signal);
    try {
      yield* this.#batches(plan, { demands: demandsOf(plan), signal });
    } finally {
      await this.#kept.free(caches);
    }
  }

  async *values({ plan, type }: Frame, signal: AbortSignal): AsyncGenerator<unknown[]> {
    for await (const values of decoded(this.run(plan, signal), coreOfType(type))) {
      signal.throwIfAborted();
      yield values;
    }
  }

  /** Calls `use`, with the plan to write, while tables hold all that it needs from JavaScript. */
  async withTables<T>(
    given: Plan,
    signal: AbortSignal,
    use: (writer: SqlWriter, plan: Plan) => Promise<T>,
  ): Promise<T> {
    const { plan, caches } = await prepared(given, signal);
    const tables = new Map<Plan, string>();
    try {
      await this.#fill(tables, plan, { demands: demandsOf(plan), signal });
      return await use(new SqlWriter(DUCKDB, tables), plan);
    } finally {
      await this.#drop(tables);
      await this.#kept.free(caches);
    }
  }

  /** DuckDB's own plan, and then those of the tables that JavaScript fills for it. */
  async explain(plan: Plan, demands = demandsOf(plan)): Promise<string> {
    if (plan.op === 'source') return this.#source(plan).describe(demandOf(demands, plan));
    if (plan.op === 'cache') return `cached rows of\n${await this.explain(plan.inputs[0])}`;
    if (plan.op === 'step') {
      const name = plan.step.kind === 'bind' ? plan.step.output.name : plan.step.run.name;
      return `JavaScript ${plan.step.kind}(${name}) over\n${await this.explain(plan.inputs[0], demands)}`;
    }
    const inputs = beyondSql(plan);
    const tables = new Map<Plan, string>();
    try {
      for (const input of inputs)
        tables.set(input, await this.#scratch.fromBatches([], input.schema));
      const writer = new SqlWriter(DUCKDB, tables);
      const sections = [await this.#client.explain(writer.finish(writer.query(plan)))];
      for (const [input, table] of tables)
        sections.push(`${table}: ${await this.explain(input, demands)}`);
      return sections.join('\n').replaceAll(`${this.#client.scratch}.`, '');
    } finally {
      for (const table of tables.values()) await this.#scratch.drop(table);
    }
  }

  async *#batches(plan: Plan, job: Job): AsyncGenerator<Batch> {
    const feed = feedOf(plan);
    if (plan.op === 'source') {
      const batches = this.#source(plan).read(demandOf(job.demands, plan), job.signal);
      for await (const batch of batches) {
        job.signal.throwIfAborted();
        yield withSchema(batch, plan.schema);
      }
    } else if (plan.op === 'step') {
      yield* runStep(plan.step, this.#batches(plan.inputs[0], job), job.signal);
    } else if (feed === plan) {
      yield* plan.op === 'limit'
        ? firstRows(this.#batches(plan.inputs[0], job), plan.count)
        : this.#inTurn(plan, job);
    } else if (feed) {
      for await (const lot of lotsOf(this.#batches(feed, job))) {
        const table = await this.#scratch.fromBatches(lot, feed.schema, job.signal);
        try {
          yield* this.#query(plan, new Map([[feed, table]]), job.signal);
        } finally {
          await this.#scratch.drop(table);
        }
      }
    } else {
      const tables = new Map<Plan, string>();
      try {
        await this.#fill(tables, plan, job);
        yield* this.#query(plan, tables, job.signal);
      } finally {
        await this.#drop(tables);
      }
    }
  }

  async *#inTurn({ inputs, schema }: Plan, job: Job): AsyncGenerator<Batch> {
    for (const input of inputs) {
      for await (const batch of this.#batches(input, job)) yield withSchema(batch, schema);
    }
  }

  async #fill(tables: Map<Plan, string>, root: Plan, job: Job): Promise<void> {
    const isFed = (plan: Plan): boolean => feedOf(plan) === plan && plan.op !== 'union';
    for (const plan of plansWhere(root, (one) => one.op === 'cache' || isFed(one))) {
      const filling =
        plan.op === 'cache'
          ? this.#kept.get(plan, job.signal, () => this.#cache(plan.inputs[0], job.signal))
          : this.#scratch.fromBatches(this.#batches(plan, job), plan.schema, job.signal);
      tables.set(plan, await filling);
    }
  }

  #cache(plan: Plan, signal: AbortSignal): Promise<string> {
    if (feedOf(plan)) return this.#scratch.fromBatches(this.run(plan, signal), plan.schema, signal);
    return this.withTables(plan, signal, (writer, own) =>
      this.#scratch.fromQuery(writer.finish(writer.query(own)), signal),
    );
  }

  async #drop(tables: Tables): Promise<void> {
    for (const [plan, table] of tables) if (plan.op !== 'cache') await this.#scratch.drop(table);
  }

  #query(plan: Plan, tables: Tables, signal: AbortSignal): AsyncIterable<Batch> {
    // The cast makes sure of each vector's layout.
    const writer = new SqlWriter(DUCKDB, tables);
    return queryBatches(this.#client, writer.finish(writer.typed(plan)), plan.schema, signal);
  }

  #source(plan: Plan): Source {
    const source = this.#sources.get(plan);
    if (source) return source;
    throw new Error('rowsmith bug: a source belongs to another engine');
  }
}

/** Where the rows come from, if that is JavaScript and nothing on the way needs them all at once. */
function feedOf(plan: Plan): Plan | undefined {
  if (plan.op === 'source' || plan.op === 'step') return plan;
  if (plan.op === 'project' || plan.op === 'filter') return feedOf(plan.inputs[0]);
  const passesOn = plan.op === 'limit' || plan.op === 'union';
  return passesOn && plan.inputs.some(feedOf) ? plan : undefined;
}
