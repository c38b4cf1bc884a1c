import { untilAborted } from './abort.js';
import type { Plan } from './plan/plan.js';

/** The tables that an engine keeps for plans. Each is dropped once nothing can refer to its plan. */
export class MaterializedTables {
  readonly #tables = new WeakMap<Plan, Promise<string>>();
  readonly #registry: FinalizationRegistry<string>;
  readonly #drop: (table: string) => unknown;

  /** `drop` must not fail. */
  constructor(drop: (table: string) => unknown) {
    this.#drop = drop;
    this.#registry = new FinalizationRegistry(drop);
  }

  /** Actions that overlap share one `fill`. If that fails or is cancelled, the next tries for itself. */
  async get(plan: Plan, signal: AbortSignal, fill: () => Promise<string>): Promise<string> {
    for (let known; (known = this.#tables.get(plan));) {
      const table = await untilAborted(
        known.catch(() => undefined),
        signal,
      );
      if (table !== undefined) return table;
    }
    const filling = fill().then(
      (table) => (this.keep(plan, table), table),
      (error: unknown) => {
        this.#tables.delete(plan);
        throw error;
      },
    );
    this.#tables.set(plan, filling);
    return filling;
  }

  keep(plan: Plan, table: string): Plan {
    this.#registry.register(plan, table, plan);
    return plan;
  }

  /** Drops now what `get` has made for these. */
  async free(plans: readonly Plan[]): Promise<void> {
    for (const plan of plans) {
      const table = await this.#tables.get(plan)?.catch(() => undefined);
      if (this.#registry.unregister(plan) && table !== undefined) await this.#drop(table);
    }
  }
}
