import type { Session } from '../session.js';
import type { Pipeline, Progress } from './pipeline.js';

/** A stream that is running. */
export interface StreamJob {
  /** Resolves when the job has stopped or run out of files, and rejects if it fails. */
  readonly finished: Promise<void>;
  readonly progress: Progress;
  /** Gives up the batch that is under way, and resolves once the checkpoint is free. */
  stop(): Promise<void>;
}

export async function startJob(session: Session, pipeline: Pipeline): Promise<StreamJob> {
  const stopper = new AbortController();
  const reports = session.engine.runStream(pipeline, stopper.signal);
  const starting = reports.next();
  let progress: Progress;
  let isWatched = false;

  const finished = starting.then(async (first) => {
    progress = first.value as Progress;
    for await (const report of reports) progress = report;
  });
  const ended = finished.catch(() => undefined);
  const stop = (): Promise<void> => (stopper.abort(), ended);
  void ended.then(session.beforeClose(stop));
  await starting;

  // A job often fails long before its program waits for it, so that is no unhandled rejection.
  finished.catch((error: unknown) => {
    if (!isWatched) process.emitWarning(`a stream has failed: ${String(error)}`, 'RowsmithWarning');
  });
  return {
    get finished() {
      isWatched = true;
      return finished;
    },
    get progress() {
      return progress;
    },
    // A program that never asks for `finished` learns of a failure here.
    stop: () => stop().then(() => (isWatched ? undefined : finished)),
  };
}
