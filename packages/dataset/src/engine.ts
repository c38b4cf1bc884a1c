import type { Batch } from '#encoder';
import type { ReadOptions, WriteOptions } from '#files';
import type { StructType } from '#schema';
import type { ExternalTable, IfExists, TableWrite } from '#sql';
import type { Frame } from './frame/frame.js';
import type { Plan, Text } from './plan/plan.js';
import type { RowType } from './row-type.js';
import type { TableReadOptions } from './sources/table-scan.js';
import type { Dialect } from './sql/dialect.js';
import type { Step } from './steps/step.js';

/** What DuckDB and Spark each do for a Dataset. Only the methods with a signal run a query. */
export interface Engine {
  readonly dialect: Dialect;

  /** The frame has the given type, or else the one that was inferred. */
  readFiles(
    paths: readonly string[],
    type: RowType | undefined,
    options: ReadOptions,
  ): Promise<Frame>;
  readExternal(
    table: ExternalTable,
    type: RowType | undefined,
    options: TableReadOptions,
  ): Promise<Frame>;
  store(batches: AsyncIterable<Batch>, schema: StructType): Promise<Plan>;
  /** A statement that is no query runs at once, as in Spark. */
  sql(text: Text, signal: AbortSignal): Promise<Plan>;
  /** `table` is quoted. */
  hasTable(table: string): Promise<boolean>;
  /** Throws if the engine could not run it. */
  checkStep(step: Step): void;

  /** Batches with the plan's schema. Leaving the loop cancels the query. */
  run(plan: Plan, signal: AbortSignal): AsyncIterable<Batch>;
  explain(plan: Plan): Promise<string>;
  writeFiles(frame: Frame, path: string, options: WriteOptions, signal: AbortSignal): Promise<void>;
  writeExternal(frame: Frame, write: TableWrite): Promise<void>;
  /** To append, the plan has the table's columns. */
  writeTable(plan: Plan, table: string, ifExists: IfExists, signal: AbortSignal): Promise<void>;
  /** Makes or replaces a temporary view. All that JavaScript gives the plan is in its caches. */
  createView(plan: Plan, name: string, signal: AbortSignal): Promise<void>;
  dropView(name: string): Promise<void>;

  close(): Promise<void>;
}
