import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { partsOf } from '#files';
import { manifestFor } from '../../stream/manifest.js';
import { advanced, startingAt, type Pipeline, type Progress } from '../../stream/pipeline.js';
import { outputInUse } from '../../stream/refusals.js';
import type { Runner } from '../runner.js';
import { hasCheckpoint } from './checkpoint-file.js';
import { Checkpoint } from './checkpoint.js';
import { arrivalsIn, inBatches, type Arrival } from './inbox.js';
import { KeyedStep } from './keyed-step.js';
import { runBatch, type RunningJob } from './micro-batch.js';
import { outboxOf } from './outbox.js';

/** An idle job waits at least this long, and a timer can wait at most that. */
const [LEAST_WAIT_MS, LONGEST_WAIT_MS] = [10, 2 ** 31 - 1];

export async function* runStream(
  runner: Runner,
  pipeline: Pipeline,
  signal: AbortSignal,
): AsyncGenerator<Progress, void> {
  await checkOutput(pipeline);
  const checkpoint = await Checkpoint.open(pipeline.checkpoint, manifestFor(pipeline, undefined));
  try {
    const keyed = await upgraded(pipeline, checkpoint);
    const outbox = outboxOf(pipeline);
    await outbox.recover(checkpoint.position.staged);
    let progress = startingAt(checkpoint.position.batch, checkpoint.states.size);
    yield progress;
    try {
      const job = { pipeline, runner, checkpoint, keyed, outbox, signal };
      for await (const batch of committedBatches(job)) yield (progress = advanced(progress, batch));
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  } finally {
    await checkpoint.close();
  }
}

async function checkOutput({ sink, checkpoint = '' }: Pipeline): Promise<void> {
  if (sink.kind !== 'files' || hasCheckpoint(checkpoint) || !existsSync(sink.path)) return;
  if ((await partsOf(sink.path)).length > 0) throw outputInUse(sink.path);
}

/** The checkpoint is changed only once all that it holds is known to fit. */
async function upgraded(
  pipeline: Pipeline,
  checkpoint: Checkpoint,
): Promise<KeyedStep | undefined> {
  const manifest = manifestFor(pipeline, checkpoint.manifest);
  if (!pipeline.stateful || !manifest.state) return undefined;
  const keyed = new KeyedStep(pipeline.stateful.step, manifest.state.versions, checkpoint.states);
  if (manifest !== checkpoint.manifest) {
    keyed.checkStates();
    await checkpoint.upgrade(manifest);
  }
  return keyed;
}

async function* committedBatches(job: RunningJob): AsyncGenerator<Progress> {
  const { pipeline, checkpoint, signal } = job;
  const { source, trigger } = pipeline;
  // The system's clock can be set back, and a job's must not.
  let now = 0;
  async function* run(batches: readonly Arrival[][]): AsyncGenerator<Progress> {
    for (const files of batches) {
      signal.throwIfAborted();
      const report = await runBatch(job, files, (now = Math.max(now, Date.now())));
      if (report) yield report;
    }
  }

  for (;;) {
    const startedAt = performance.now();
    const arrivals = await arrivalsIn(source.path, checkpoint.offsets);
    if (trigger === 'availableNow') {
      yield* run([...inBatches(arrivals, source.maxFiles), []]);
      return;
    }
    yield* run(arrivals.length > 0 ? inBatches(arrivals.slice(0, source.maxFiles)) : [[]]);
    const wait = Math.max(
      startedAt + trigger - performance.now(),
      arrivals.length > 0 ? 0 : LEAST_WAIT_MS,
    );
    await sleep(Math.min(wait, LONGEST_WAIT_MS), undefined, { signal });
  }
}
