import { isDeepStrictEqual } from 'node:util';
import { encoderOfType } from '#dataset';
import { UnknownOutcome, type Warning } from '#errors';
import { warnerOf } from '#files';
import { advanced, checkpointInUse, printBatch, refusal } from '#stream';
import type { Pipeline, StreamProgress } from '#stream';
import { ownError, type Cluster } from '../cluster.js';
import { hasFailed, type QueryProgress, type StreamingQuery } from '../connect/index.js';
import { ServerLock } from '../lock.js';
import { fileWriter } from '../write-files.js';
import { openCheckpoint } from './checkpoint.js';
import { MAY_BE_RUNNING, ROWS_OUT, startQuery } from './query.js';
import { ROWS_IN } from './source.js';

const POLL_MS = 200;

export async function* runStream(
  cluster: Cluster,
  pipeline: Pipeline,
  signal: AbortSignal,
): AsyncGenerator<StreamProgress, void> {
  const { checkpoint, sink, output, trigger } = pipeline;
  // What Spark's writers cannot do is refused before there is a checkpoint.
  if (sink.kind === 'files') fileWriter(cluster, output, sink.path, sink.options);
  // When a job takes over from one that was killed, Spark stops the earlier query.
  const lock =
    checkpoint === undefined
      ? undefined
      : await ServerLock.take(cluster, checkpoint, signal, () => {
          throw checkpointInUse(checkpoint);
        });
  let query: StreamingQuery | undefined;
  try {
    const opened = await openCheckpoint(cluster, pipeline, lock?.wasAbandoned === true);
    query = await startQuery(cluster, pipeline, opened.manifest.state?.versions ?? []);
    let { progress } = opened;
    yield progress;
    const mustStop = (): boolean => signal.aborted || lock?.isLost === true;
    for await (const report of reportsOf(query, pipeline, mustStop))
      yield (progress = advanced(progress, shown(report, pipeline)));
    const isDone = trigger === 'availableNow' && (await lock?.isHeld()) !== false;
    if (!signal.aborted && !isDone) throw stoppedByAnother();
  } catch (error) {
    await query?.stop().catch(() => {
      if (!hasFailed(error)) throw new UnknownOutcome('the stream', error, MAY_BE_RUNNING);
    });
    throw ownError(error);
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

/** A batch's own figures. Its warnings are given, and if it is for the console, it is printed too. */
function shown(report: QueryProgress, { source, sink, output }: Pipeline): StreamProgress {
  const { [ROWS_IN]: read, [ROWS_OUT]: written } = report.observedMetrics ?? {};
  const warnings = JSON.parse(`[${(read?.values[1] as string | undefined) ?? ''}]`) as Warning[];
  warnings.forEach(warnerOf(source.options));
  const state = report.stateOperators.at(0);
  const batch = {
    batch: report.batchId,
    rowsIn: Number(read?.values[0] ?? 0),
    rowsOut: Number(written?.values[0] ?? 0),
    rowsLate: state?.numRowsDroppedByWatermark ?? 0,
    keys: state?.numRowsTotal ?? 0,
  };
  if (sink.kind === 'console' && batch.rowsOut > 0) {
    const { fromBytes } = encoderOfType(output.type);
    const values = (written?.values[1] as string)
      .split(',')
      .map((hex) => fromBytes(Buffer.from(hex, 'hex')));
    printBatch(sink, output.type, batch, values);
  }
  return batch;
}

function stoppedByAnother(): Error {
  return refusal(
    'the stream was stopped on the server',
    'someone stopped its query, or another job has taken over its checkpoint',
    'What it had committed is safe.',
  );
}
