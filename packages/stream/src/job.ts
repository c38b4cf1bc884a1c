import type { Session } from '#dataset';
import type { StreamEngine } from './engine.js';
import type { Pipeline, StreamProgress } from './pipeline.js';

/** A stream that is running. Only rowsmith implements this, and it may gain members. */
export interface StreamJob {
  /** Resolves when the job has stopped or run out of input, and rejects if it fails. */
  readonly finished: Promise<void>;
  readonly progress: StreamProgress;
  /** Gives up the batch that is under way, and resolves once the checkpoint is free. */
  stop(): Promise<void>;
}

/** A promise that knows whether anything waits for it. */
class ObservedPromise<T> extends Promise<T> {
  static override readonly [Symbol.species] = Promise;
  isAwaited = false;

  override then<A, B>(
    onEnd?: ((value: T) => A | PromiseLike<A>) | null,
    onFailure?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.isAwaited = true;
    return super.then(onEnd, onFailure);
  }
}

export async function startJob(
  session: Session<StreamEngine>,
  pipeline: Pipeline,
): Promise<StreamJob> {
  const stopper = new AbortController();
  const reports = session.engine.runStream(pipeline, stopper.signal);
  const starting = reports.next();
  let progress: StreamProgress;

  const running = starting.then(async (first) => {
    progress = first.value as StreamProgress;
    for await (const report of reports) progress = report;
  });
  const ended = running.catch(() => undefined);
  const stop = (): Promise<void> => (stopper.abort(), ended);
  void ended.then(session.beforeClose(stop));
  await starting;

  // A job often fails long before its program waits for it, so that is no unhandled rejection.
  const finished = new ObservedPromise<void>((resolve) => resolve(running));
  finished.catch((error: unknown) => {
    if (finished.isAwaited) return;
    process.emitWarning(`a stream has failed: ${String(error)}`, 'RowsmithWarning');
    process.once('exit', () => {
      if (!finished.isAwaited) process.exitCode ??= 1;
    });
  });
  finished.isAwaited = false;
  return {
    finished,
    get progress() {
      return progress;
    },
    stop,
  };
}
