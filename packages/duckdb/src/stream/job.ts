import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { advanced, manifestFor, startingAt, type Pipeline, type StreamProgress } from '#stream';
import type { Runner } from '../runner.js';
import { Checkpoint } from './checkpoint.js';
import { inboxOf, split, type Arrival } from './inbox.js';
import { KeyedStep } from './keyed-step.js';
import { runBatch, type RunningJob } from './micro-batch.js';
import { outboxOf, type Outbox } from './outbox.js';
import { checkOutput } from './output-folder.js';

/** An idle job waits at least this long, and a timer can wait at most that. */
const [LEAST_WAIT_MS, LONGEST_WAIT_MS] = [10, 2 ** 31 - 1];

export async function* runStream(
  runner: Runner,
  pipeline: Pipeline,
  signal: AbortSignal,
): AsyncGenerator<StreamProgress, void> {
  const { sink, checkpoint: folder = '' } = pipeline;
  // So that a mistyped checkpoint is not made, only to be refused.
  if (sink.kind === 'files' && !existsSync(folder)) await checkOutput(sink.path);
  const outbox = outboxOf(pipeline);
  const checkpoint = await Checkpoint.open(pipeline.checkpoint, manifestFor(pipeline));
  try {
    const keyed = await resume(pipeline, checkpoint, outbox);
    let progress = startingAt(checkpoint.position.batch, checkpoint.states.size);
    yield progress;
    const job = { pipeline, runner, checkpoint, keyed, outbox, signal };
    for await (const batch of committedBatches(job)) yield (progress = advanced(progress, batch));
  } finally {
    outbox.close();
    await checkpoint.close();
  }
}

/** The checkpoint is changed last, once its states and its output are known to fit. */
async function resume(
  pipeline: Pipeline,
  checkpoint: Checkpoint,
  outbox: Outbox,
): Promise<KeyedStep | undefined> {
  const { stored, states, position } = checkpoint;
  const manifest = manifestFor(pipeline, stored);
  const step = pipeline.stateful?.step;
  const keyed = step && new KeyedStep(step, manifest.state?.versions ?? [], states);
  const isUpgrade = manifest !== stored.manifest;
  if (isUpgrade) keyed?.checkStates();
  await outbox.open({ id: manifest.id, batch: position.batch }, position.staged);
  if (isUpgrade) await checkpoint.upgrade(manifest);
  return keyed;
}

async function* committedBatches(job: RunningJob): AsyncGenerator<StreamProgress> {
  const { pipeline, checkpoint, signal } = job;
  const { source, trigger } = pipeline;
  // The system's clock can be set back, and a job's must not.
  let now = 0;
  async function* run(files: readonly Arrival[]): AsyncGenerator<StreamProgress> {
    if (signal.aborted) return;
    const report = await runBatch(job, files, (now = Math.max(now, Date.now())));
    if (report) yield report;
  }
  async function nextFiles(most?: number): Promise<readonly Arrival[]> {
    const { arrivals, recognised } = await inboxOf(source.path, checkpoint.offsets, most);
    await checkpoint.recognise(recognised);
    return arrivals;
  }

  if (trigger === 'availableNow') {
    const batches = split(await nextFiles(), source.maxFiles ?? Infinity, () => 1);
    for (const files of [...batches, []]) yield* run(files);
    return;
  }
  while (!signal.aborted) {
    const startedAt = performance.now();
    const files = await nextFiles(source.maxFiles);
    yield* run(files);
    const wait = Math.max(
      startedAt + trigger - performance.now(),
      files.length > 0 ? 0 : LEAST_WAIT_MS,
    );
    await sleep(Math.min(wait, LONGEST_WAIT_MS), undefined, { signal }).catch(() => undefined);
  }
}
