import { isDeepStrictEqual } from 'node:util';
import { UnknownOutcome, queryConflict } from '#errors';
import { addProgress, checkpointInUse, type Pipeline, type StreamProgress } from '#stream';
import { unwrapError, type Cluster } from '../cluster.js';
import { hasFailed, type QueryProgress, type StreamingQuery } from '../connect/index.js';
import { ServerLock } from '../lock.js';
import { openCheckpoint } from './checkpoint.js';
import { ROWS_OUT, type Endpoints } from './endpoint.js';
import { sparkSink, sparkSource } from './endpoints/index.js';
import { MAY_BE_RUNNING, startQuery } from './query.js';

const POLL_MS = 200;

export async function* runStream(
  cluster: Cluster,
  pipeline: Pipeline,
  signal: AbortSignal,
): AsyncGenerator<StreamProgress, void> {
  const { checkpoint, trigger } = pipeline;
  const source = sparkSource(cluster, pipeline.source);
  const sink = sparkSink(cluster, pipeline.sink, pipeline.output);
  // When a job takes over from one that was killed, Spark stops the earlier query.
  const lock =
    checkpoint === undefined
      ? undefined
      : await ServerLock.take(cluster, checkpoint, signal, () => {
          throw checkpointInUse(checkpoint);
        });
  let query: StreamingQuery | undefined;
  try {
    const opened = await openCheckpoint(cluster, pipeline, sink, lock?.wasAbandoned === true);
    const versions = opened.manifest.state?.versions ?? [];
    query = await startQuery(cluster, pipeline, { source, sink }, versions);
    let { progress } = opened;
    yield progress;
    const mustStop = (): boolean => signal.aborted || lock?.isLost === true;
    for await (const report of reportsOf(query, pipeline, mustStop))
      yield (progress = addProgress(progress, onCommit(report, { source, sink })));
    const isDone = trigger === 'availableNow' && (await lock?.isHeld()) !== false;
    if (!signal.aborted && !isDone) throw stoppedByAnother();
  } catch (error) {
    await query?.stop().catch(() => {
      if (!hasFailed(error)) throw new UnknownOutcome('the stream', error, MAY_BE_RUNNING);
    });
    throw unwrapError(error);
  } finally {
    await lock?.release();
  }
}

/** Reports each batch that is committed, until the query has ended. */
async function* reportsOf(
  query: StreamingQuery,
  { trigger, stateful }: Pipeline,
  mustStop: () => boolean,
): AsyncGenerator<QueryProgress> {
  // With these timeouts Spark runs empty batches for ever, whatever its trigger. One is enough, but
  // not the first, which may be one that an earlier run had begun before the new files came.
  const endsAtEmptyBatch =
    trigger === 'availableNow' && stateful?.step.timeout === 'processingTime';
  let [count, hasRunDry] = [0, false];
  for (let hasEnded = false; !hasEnded;) {
    if (mustStop() || hasRunDry) await query.stop();
    try {
      hasEnded = await query.hasEnded(POLL_MS);
    } catch (error) {
      yield* await query.newBatches().catch(() => []);
      throw error;
    }
    for (const report of await query.newBatches()) {
      const [{ startOffset, endOffset }] = report.sources;
      hasRunDry ||= endsAtEmptyBatch && count++ > 0 && isDeepStrictEqual(startOffset, endOffset);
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
