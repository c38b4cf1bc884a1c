// Spark reads and writes a stream with its own connectors, so each endpoint has a half here.
import type { Plan } from '#dataset';
import type { StreamProgress } from '#stream';
import type { QueryProgress, Relation, StreamWriter, StreamingQuery } from '../connect/index.js';

/** The name of the metrics that a sink observes. The first is its count of rows. */
export const ROWS_OUT = 'rowsmith_out';

export interface Endpoints {
  readonly source: SparkSource;
  readonly sink: SparkSink;
}

export interface SparkSource {
  /** Throws if Spark could not read a stream from there. */
  check(): Promise<void>;
  /** Loads what `advance` has saved. Throws if it cannot go on from this batch, the last begun. */
  resume?(checkpoint: string, batch: number): Promise<void>;
  /** Saves what Spark does not of some committed batches. Throws if they may have skipped input. */
  advance?(checkpoint: string | undefined, reports: readonly QueryProgress[]): Promise<void>;
  /** Whether a query that has failed so has only to be started again. */
  isPassing?(error: unknown): boolean;
  /** A failure of the query in rowsmith's words, if it is the source's. */
  explain?(error: unknown): unknown;
  /** With `isRanked`, a last column keeps the order of the events. */
  rows(isRanked: boolean): Promise<Plan>;
  /** Gives the warnings of a batch that is committed, and says how many rows it read. */
  onCommit(report: QueryProgress): number;
}

export interface SparkSink {
  /** It wants the source's rows in their order, and so with their ranks. */
  readonly isOrdered?: boolean;
  /** Whether the output has this batch, which the checkpoint may not have recorded yet. */
  hasCommitted?(batch: number): Promise<boolean>;
  /** Throws unless the checkpoint may write here. Gives the step that marks the output as its own. */
  check?(checkpoint: CheckpointLog): Promise<(() => Promise<void>) | undefined>;
  write(plan: Plan, start: StartQuery): Promise<StreamingQuery>;
  onCommit?(batch: StreamProgress, report: QueryProgress): void;
  /** For a sink that this process feeds: hands on what has been committed, up to this batch. */
  publish?(batch: number): Promise<void>;
  close?(): Promise<void>;
}

/** It adds the checkpoint and the trigger. */
export type StartQuery = (
  rows: Relation,
  target: Omit<StreamWriter, 'trigger'>,
) => Promise<StreamingQuery>;

export interface CheckpointLog {
  readonly id: string;
  /** The last batch that it has committed, and the last that it has begun. */
  readonly batch: number;
  readonly begun: number;
  readonly begunByNow: () => Promise<number>;
}
