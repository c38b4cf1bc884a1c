import type { Guarantee, StreamProgress } from './pipeline.js';

/**
 * Where a stream's results go. The methods write them from this process, for an embedded job, in
 * two phases: a batch is staged, the checkpoint commits it, and then it is published. A committed
 * batch is never run again, so a sink that may lose no row must keep what it stages on disk, as
 * `spool.ts` does.
 */
export interface StreamSink {
  /** The manifest records it. */
  readonly kind: string;
  readonly guarantee: Guarantee;
  /** Its folder, if it writes files. */
  readonly path?: string;
  /** Throws unless a new checkpoint could write to it. */
  checkUnused?(): Promise<unknown>;
  /** Publishes what the last commit left staged, and discards all else that was staged. */
  open(last: LastCommit, signal: AbortSignal): Promise<SinkWriter>;
}

export interface LastCommit {
  /** The checkpoint's folder, and the id in its manifest. */
  readonly checkpoint: string;
  readonly id: string;
  readonly batch: number;
  /** The `name` of its `StagedBatch`. */
  readonly staged: string | null;
}

export interface SinkWriter {
  /** The part of `open` that runs the user's code or takes long, and so waits until the job has started. */
  resume?(): Promise<void>;
  stage(batch: number, lists: AsyncIterable<readonly unknown[]>): Promise<StagedBatch>;
  close?(): Promise<void> | void;
}

export interface StagedBatch {
  readonly rowsOut: number;
  /** How `open` finds the rows after a crash, if it can. */
  readonly name: string | null;
  publish(batch: StreamProgress): Promise<void>;
}
