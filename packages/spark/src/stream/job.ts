import { UnknownOutcome, queryConflict } from '#errors';
import { addProgress, checkpointInUse, type Pipeline, type StreamProgress } from '#stream';
import { unwrapError, type Cluster } from '../cluster.js';
import { hasFailed, type QueryProgress, type StreamingQuery } from '../connect/index.js';
import { ServerLock } from '../lock.js';
import { openCheckpoint } from './checkpoint.js';
import { ROWS_OUT, type Endpoints } from './endpoint.js';
import { sparkSink, sparkSource } from './endpoints/index.js';
import { initialEvents } from './initial-state.js';
import { MAY_BE_RUNNING, startQuery } from './query.js';

const POLL_MS = 200;

export async function* runStream(
  cluster: Cluster,
  pipeline: Pipeline,
  signal: AbortSignal,
): AsyncGenerator<StreamProgress, void> {
  const { checkpoint, trigger } = pipeline;
  const source = sparkSource(cluster, pipeline.source, signal);
  const sink = sparkSink(cluster, pipeline, signal);
  // When a job takes over from one that was killed, Spark stops the earlier query.
  const lock =
    checkpoint === undefined
      ? undefined
      : await ServerLock.take(cluster, checkpoint, signal, () => {
          throw checkpointInUse(checkpoint);
        });
  const endpoints = { source, sink };
  const mustStop = (): boolean => signal.aborted || lock?.isLost === true;
  // What a stop cuts short stays in the checkpoint, for the next job.
  const unlessStopped = (error: unknown): void => {
    if (!signal.aborted) throw error;
  };
  const publish = async (batch: number): Promise<void> =>
    sink.publish?.(batch).catch(unlessStopped);
  const advance = async (reports: readonly QueryProgress[]): Promise<void> =>
    source.advance?.(checkpoint, reports).catch(unlessStopped);
  let query: StreamingQuery | undefined;
  let total: StreamProgress | undefined;

  async function* run(mayBeRunning: boolean): AsyncGenerator<StreamProgress> {
    const { manifest, progress, isNew } = await openCheckpoint(
      cluster,
      pipeline,
      endpoints,
      mayBeRunning,
    );
    const initial = await initialEvents(cluster, pipeline, isNew, signal);
    query = await startQuery(cluster, pipeline, endpoints, {
      versions: manifest.state?.versions ?? [],
      initial: initial?.events,
    });
    const keys = progress.keys + (initial?.count ?? 0);
    yield (total = addProgress(total ?? progress, { ...progress, keys }));
    await publish(progress.batch);
    let next: number | undefined;
    for await (const report of reportsOf(query, pipeline, advance, mustStop)) {
      const batch = onCommit(report, endpoints);
      // The rows of a batch that is run again after a crash, or whose report was missed, are not counted.
      if (batch.rowsOut > 0 || batch.batch !== next) await publish(batch.batch);
      next = batch.batch + 1;
      yield (total = addProgress(total, batch));
    }
  }

  try {
    try {
      yield* run(lock?.wasAbandoned === true);
    } catch (error) {
      if (!source.isPassing?.(error)) throw error;
      if (!mustStop()) yield* run(false);
    }
    const isDone = trigger === 'availableNow' && (await lock?.isHeld()) !== false;
    if (!signal.aborted && !isDone) throw stoppedByAnother();
  } catch (error) {
    await query?.stop().catch(() => {
      if (!hasFailed(error)) throw new UnknownOutcome('the stream', error, MAY_BE_RUNNING);
    });
    const own = unwrapError(error);
    throw own === error && source.explain ? source.explain(error) : own;
  } finally {
    await sink.close?.();
    await lock?.release();
  }
}

/** Reports each batch that is committed, until the query has ended. */
async function* reportsOf(
  query: StreamingQuery,
  { trigger, stateful }: Pipeline,
  advance: (reports: readonly QueryProgress[]) => Promise<void>,
  mustStop: () => boolean,
): AsyncGenerator<QueryProgress> {
  // With these timeouts Spark runs empty batches for ever, whatever its trigger. One is enough, but
  // not the first, which may be one that an earlier run had begun before the new files came.
  const endsAtEmptyBatch =
    trigger === 'availableNow' && stateful?.step.timeout === 'processingTime';
  async function newBatches(): Promise<QueryProgress[]> {
    const reports = await query.newBatches();
    if (reports.length > 0) await advance(reports);
    return reports;
  }
  let [count, hasRunDry] = [0, false];
  for (let hasEnded = false; !hasEnded;) {
    if (mustStop() || hasRunDry) await query.stop();
    try {
      hasEnded = await query.hasEnded(POLL_MS);
    } catch (error) {
      yield* await newBatches().catch(() => []);
      throw error;
    }
    for (const report of await newBatches()) {
      const [{ startOffset, endOffset }] = report.sources;
      hasRunDry ||= endsAtEmptyBatch && count++ > 0 && startOffset === endOffset;
      yield report;
    }
  }
}

/** Tells the endpoints of a committed batch, and gives its own figures. */
function onCommit(report: QueryProgress, { source, sink }: Endpoints): StreamProgress {
  const state = report.stateOperators.at(0);
  const batch = {
    batch: report.batchId,
    rowsIn: source.onCommit(report),
    rowsOut: Number(report.observedMetrics?.[ROWS_OUT]?.values[0] ?? 0),
    rowsLate: state?.numRowsDroppedByWatermark ?? 0,
    keys: state?.numRowsTotal ?? 0,
  };
  sink.onCommit?.(batch, report);
  return batch;
}

function stoppedByAnother(): Error {
  return queryConflict(
    'the stream was stopped on the server',
    'someone stopped its query, or another job has taken over its checkpoint',
    'What it had committed is safe.',
  );
}
