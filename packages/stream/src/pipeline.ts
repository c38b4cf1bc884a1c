import type { Frame, Plan } from '#dataset';
import type { AnySink, AnySource } from './endpoints/index.js';
import type { StateStep } from './state-processor.js';

/**
 * What an engine needs to run a stream. Each plan is a chain of steps over a placeholder: for the
 * source's rows, or after the stateful step, for its results.
 */
export interface Pipeline {
  readonly source: AnySource;
  readonly stateful?: Stateful | undefined;
  readonly output: Frame;
  readonly sink: AnySink;
  readonly checkpoint: string | undefined;
  /** An interval is in milliseconds. */
  readonly trigger: 'availableNow' | number;
}

interface Stateful {
  readonly events: Plan;
  readonly step: StateStep;
  /** The keys and states that a new checkpoint starts with. */
  readonly initial: Plan | undefined;
}

/** How often a row is delivered, across crashes. A job has the weaker of its source's and its sink's. */
export type Guarantee = 'exactlyOnce' | 'atLeastOnce' | 'atMostOnce';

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

export function initialProgress(batch: number, keys: number): StreamProgress {
  return { batch, rowsIn: 0, rowsOut: 0, rowsLate: 0, keys };
}

/** `batch` has the rows of one batch alone. */
export function addProgress(total: StreamProgress, batch: StreamProgress): StreamProgress {
  return {
    ...batch,
    rowsIn: total.rowsIn + batch.rowsIn,
    rowsOut: total.rowsOut + batch.rowsOut,
    rowsLate: total.rowsLate + batch.rowsLate,
  };
}

/** The chain, with what `fill` gives in place of its placeholder. */
export function withInput(chain: Plan, fill: (placeholder: Plan) => Plan): Plan {
  if (chain.inputs.length === 0) return fill(chain);
  return { ...chain, inputs: [withInput(chain.inputs[0], fill)] };
}
