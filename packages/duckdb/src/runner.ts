import { MaterializedTables, SqlWriter, coreOfType, decoded, plansToMaterialize } from '#dataset';
import { plansWhere, prepared, pushdownOf, pushdownsOf, runStep, sourcePlan } from '#dataset';
import { tablePlan, withSchema } from '#dataset';
import type { Frame, Plan, Pushdown, Tables } from '#dataset';
import type { Batch } from '#encoder';
import type { StructType } from '#schema';
import { firstRows, batchGroupsOf, resultBatches } from './batches.js';
import type { DuckClient } from './client.js';
import { DUCKDB } from './dialect.js';
import { Scratch } from './scratch.js';

/** Rows that this process reads for DuckDB. */
export interface BatchSource {
  read(pushdown: Pushdown, signal: AbortSignal): AsyncIterable<Batch>;
  describe(pushdown: Pushdown): string;
}

interface Execution {
  readonly pushdowns: ReadonlyMap<Plan, Pushdown>;
  readonly signal: AbortSignal;
}

/**
 * Runs plans. DuckDB cannot wait for JavaScript in the middle of a query, so what JavaScript makes
 * goes into a table: some batches at a time where rows are independent, and otherwise all of it first.
 */
export class PlanRunner {
  readonly #client: DuckClient;
  readonly #scratch: Scratch;
  readonly #materialized: MaterializedTables;
  readonly #sources = new WeakMap<Plan, BatchSource>();

  constructor(client: DuckClient) {
    this.#client = client;
    this.#scratch = new Scratch(client);
    this.#materialized = new MaterializedTables((table) => this.#scratch.drop(table));
  }

  addSource(schema: StructType, source: BatchSource): Plan {
    const plan = sourcePlan(schema);
    this.#sources.set(plan, source);
    return plan;
  }

  async store(batches: AsyncIterable<Batch> | Iterable<Batch>, schema: StructType): Promise<Plan> {
    const table = await this.#scratch.fromBatches(batches, schema);
    return this.#materialized.keep(tablePlan(table, schema), table);
  }

  async *run(given: Plan, signal: AbortSignal): AsyncGenerator<Batch> {
    const { plan, caches } = await prepared(given, signal);
    try {
      yield* this.#batches(plan, { pushdowns: pushdownsOf(plan), signal });
    } finally {
      await this.#materialized.free(caches);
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
    dialect = DUCKDB,
  ): Promise<T> {
    const { plan, caches } = await prepared(given, signal);
    const tables = new Map<Plan, string>();
    try {
      await this.#fill(tables, plan, { pushdowns: pushdownsOf(plan), signal });
      return await use(new SqlWriter(dialect, tables), plan);
    } finally {
      await this.#drop(tables);
      await this.#materialized.free(caches);
    }
  }

  /** DuckDB's own plan, and then those of the tables that JavaScript fills for it. */
  async explain(plan: Plan, pushdowns = pushdownsOf(plan)): Promise<string> {
    if (plan.op === 'source') return this.#source(plan).describe(pushdownOf(pushdowns, plan));
    if (plan.op === 'cache') return `cached rows of\n${await this.explain(plan.inputs[0])}`;
    if (plan.op === 'step') {
      const name = plan.step.kind === 'bind' ? plan.step.output.name : plan.step.run.name;
      return `JavaScript ${plan.step.kind}(${name}) over\n${await this.explain(plan.inputs[0], pushdowns)}`;
    }
    const inputs = plansToMaterialize(plan);
    const tables = new Map<Plan, string>();
    try {
      for (const input of inputs)
        tables.set(input, await this.#scratch.fromBatches([], input.schema));
      const writer = new SqlWriter(DUCKDB, tables);
      const sections = [await this.#client.explain(writer.finish(writer.query(plan)))];
      for (const [input, table] of tables)
        sections.push(`${table}: ${await this.explain(input, pushdowns)}`);
      return sections.join('\n').replaceAll(`${this.#client.scratch}.`, '');
    } finally {
      for (const table of tables.values()) await this.#scratch.drop(table);
    }
  }

  async *#batches(plan: Plan, execution: Execution): AsyncGenerator<Batch> {
    const streamed = streamedInputOf(plan);
    if (plan.op === 'source') {
      const batches = this.#source(plan).read(
        pushdownOf(execution.pushdowns, plan),
        execution.signal,
      );
      for await (const batch of batches) {
        execution.signal.throwIfAborted();
        yield withSchema(batch, plan.schema);
      }
    } else if (plan.op === 'step') {
      yield* runStep(plan.step, this.#batches(plan.inputs[0], execution), execution.signal);
    } else if (streamed === plan) {
      yield* plan.op === 'limit'
        ? firstRows(this.#batches(plan.inputs[0], execution), plan.count)
        : this.#concatenated(plan, execution);
    } else if (streamed) {
      for await (const group of batchGroupsOf(this.#batches(streamed, execution))) {
        const table = await this.#scratch.fromBatches(group, streamed.schema, execution.signal);
        try {
          yield* this.#query(plan, new Map([[streamed, table]]), execution.signal);
        } finally {
          await this.#scratch.drop(table);
        }
      }
    } else {
      const tables = new Map<Plan, string>();
      try {
        await this.#fill(tables, plan, execution);
        yield* this.#query(plan, tables, execution.signal);
      } finally {
        await this.#drop(tables);
      }
    }
  }

  async *#concatenated({ inputs, schema }: Plan, execution: Execution): AsyncGenerator<Batch> {
    for (const input of inputs) {
      for await (const batch of this.#batches(input, execution)) yield withSchema(batch, schema);
    }
  }

  async #fill(tables: Map<Plan, string>, root: Plan, execution: Execution): Promise<void> {
    const isStreamed = (plan: Plan): boolean =>
      streamedInputOf(plan) === plan && plan.op !== 'union';
    for (const plan of plansWhere(root, (one) => one.op === 'cache' || isStreamed(one))) {
      const filling =
        plan.op === 'cache'
          ? this.#materialized.get(plan, execution.signal, () =>
              this.#cache(plan.inputs[0], execution.signal),
            )
          : this.#scratch.fromBatches(
              this.#batches(plan, execution),
              plan.schema,
              execution.signal,
            );
      tables.set(plan, await filling);
    }
  }

  #cache(plan: Plan, signal: AbortSignal): Promise<string> {
    if (streamedInputOf(plan))
      return this.#scratch.fromBatches(this.run(plan, signal), plan.schema, signal);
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
    return resultBatches(this.#client, writer.finish(writer.typed(plan)), plan.schema, signal);
  }

  #source(plan: Plan): BatchSource {
    const source = this.#sources.get(plan);
    if (source) return source;
    throw new Error('rowsmith bug: a source belongs to another engine');
  }
}

/** Where the rows come from, if that is JavaScript and nothing on the way needs them all at once. */
function streamedInputOf(plan: Plan): Plan | undefined {
  if (plan.op === 'source' || plan.op === 'step') return plan;
  if (plan.op === 'project' || plan.op === 'filter' || plan.op === 'explode')
    return streamedInputOf(plan.inputs[0]);
  const passesOn = plan.op === 'limit' || plan.op === 'union';
  return passesOn && plan.inputs.some(streamedInputOf) ? plan : undefined;
}
