import type { Frame, Plan, RowType } from '#dataset';
import type { ReadOptions, WriteOptions } from '#files';
import type { StateStep } from './tracker.js';

/**
 * What an engine needs to run a stream. Each plan is a chain of steps over a stand-in: for the
 * source's rows, or after the stateful step, for its results.
 */
export interface Pipeline {
  readonly source: StreamSource;
  readonly stateful?: { readonly events: Plan; readonly step: StateStep } | undefined;
  readonly output: Frame;
  readonly sink: FileSink | ConsoleSink;
  readonly checkpoint: string | undefined;
  /** An interval is in milliseconds. */
  readonly trigger: 'availableNow' | number;
}

export interface StreamSource {
  readonly path: string;
  readonly type: RowType;
  readonly options: ReadOptions;
  readonly maxFiles: number | undefined;
}

export interface FileSink {
  readonly kind: 'files';
  readonly path: string;
  readonly options: WriteOptions;
}

export interface ConsoleSink {
  readonly kind: 'console';
  readonly numRows: number;
}

/** What a job has committed. Rows are counted from the call of `writeStream`. */
export interface StreamProgress {
  /** The number of the checkpoint's last batch. The first is 0, so before it this is -1. */
  readonly batch: number;
  /** The rows read from the source. */
  readonly rowsIn: number;
  readonly rowsOut: number;
  /** The events that were dropped for being behind the watermark. */
  readonly rowsLate: number;
  /** The keys that have state or a timeout. */
  readonly keys: number;
}

export function startingAt(batch: number, keys: number): StreamProgress {
  return { batch, rowsIn: 0, rowsOut: 0, rowsLate: 0, keys };
}

/** `batch` has the rows of one batch alone. */
export function advanced(total: StreamProgress, batch: StreamProgress): StreamProgress {
  return {
    ...batch,
    rowsIn: total.rowsIn + batch.rowsIn,
    rowsOut: total.rowsOut + batch.rowsOut,
    rowsLate: total.rowsLate + batch.rowsLate,
  };
}

/** The chain, with what `fill` gives in place of its stand-in. */
export function filledIn(chain: Plan, fill: (standIn: Plan) => Plan): Plan {
  if (chain.inputs.length === 0) return fill(chain);
  return { ...chain, inputs: [filledIn(chain.inputs[0], fill)] };
}
