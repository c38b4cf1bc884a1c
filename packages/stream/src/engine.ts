import type { Engine, Frame, RowType, Step } from '#dataset';
import type { AnySource } from './endpoints/index.js';
import type { Pipeline, StreamProgress } from './pipeline.js';
import type { StateStep } from './state-processor.js';

export type PathRole = 'source' | 'output' | 'checkpoint';

/** An engine that also runs streams. */
export interface StreamEngine extends Engine {
  checkStep(step: Step | StateStep): void;
  /** The full name of a stream's source, sink or checkpoint. */
  streamPath(path: string, role: PathRole): string;
  /** Throws if the engine could not read a stream from there. */
  checkSource(source: AnySource): Promise<void>;
  /** A checkpoint's keys and states, as of its last batch. It changes nothing. */
  readState(checkpoint: string, state: RowType): Promise<Frame>;
  /** Reports once the job has started, and then as batches are committed. The signal ends it. */
  runStream(pipeline: Pipeline, signal: AbortSignal): AsyncGenerator<StreamProgress, void>;
}
