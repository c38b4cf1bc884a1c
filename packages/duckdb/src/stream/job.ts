import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { addProgress, initialProgress, initialStates, manifestFor } from '#stream';
import type { Pipeline, SinkWriter, SourceBatch, SourceReader, StreamProgress } from '#stream';
import type { PlanRunner } from '../runner.js';
import { openCheckpoint } from './checkpoint.js';
import { KeyedStep } from './keyed-step.js';
import { runBatch, type RunningJob } from './micro-batch.js';

/** An idle job waits at least this long, and a timer can wait at most that. */
const [LEAST_WAIT_MS, LONGEST_WAIT_MS] = [10, 2 ** 31 - 1];

export async function* runStream(
  runner: PlanRunner,
  pipeline: Pipeline,
  signal: AbortSignal,
): AsyncGenerator<StreamProgress, void> {
  const { stateful, sink, checkpoint: folder = '' } = pipeline;
  // So that a mistyped checkpoint is not made, only to be refused.
  if (!existsSync(folder)) await sink.checkUnused?.();
  const checkpoint = await openCheckpoint(pipeline);
  let reader: SourceReader | undefined;
  let writer: SinkWriter | undefined;
  try {
    const { stored, states, position } = checkpoint;
    const manifest = manifestFor(pipeline, stored);
    const keyed = stateful && new KeyedStep(stateful.step, manifest.state?.versions ?? [], states);
    const isUpgrade = manifest !== stored.manifest;
    if (isUpgrade) keyed?.checkStates();
    if (stateful?.initial && position.batch < 0) {
      // They commit with the first batch, which runs even without input.
      for await (const entries of initialStates(runner, stateful.initial, stateful.step, signal))
        for (const { key, bytes } of entries)
          states.set(key, { state: { version: 0, bytes }, timeout: undefined });
    }
    writer = await sink.open({ ...position, checkpoint: folder, id: manifest.id }, signal);
    // The manifest is changed last, once the states and the output are known to fit.
    if (isUpgrade) await checkpoint.upgrade(manifest);
    reader = await checkpoint.openSource(signal);

    let progress = initialProgress(position.batch, states.size);
    yield progress;
    await writer.resume?.();
    const job = { pipeline, runner, checkpoint, keyed, writer, signal };
    for await (const batch of committedBatches(job, reader))
      yield (progress = addProgress(progress, batch));
  } catch (error) {
    // What a stop has cut short is still to be done, by the next job.
    if (!signal.aborted) throw error;
  } finally {
    await writer?.close?.();
    await checkpoint.close().finally(() => reader?.close?.());
  }
}

async function* committedBatches(
  job: RunningJob,
  reader: SourceReader,
): AsyncGenerator<StreamProgress> {
  const {
    pipeline: { trigger },
    signal,
  } = job;
  // The system's clock can be set back, and a job's must not.
  let now = 0;
  async function* run(input: SourceBatch | undefined): AsyncGenerator<StreamProgress> {
    if (signal.aborted) return;
    const report = await runBatch(job, input, (now = Math.max(now, Date.now())));
    if (report) yield report;
  }

  if (trigger === 'availableNow') {
    for (const input of await reader.poll('all')) yield* run(input);
    // The last batch has no input, and fires the timeouts that are due by then.
    yield* run(undefined);
    return;
  }
  while (!signal.aborted) {
    const startedAt = performance.now();
    const input = [...(await reader.poll('next'))].at(0);
    yield* run(input);
    const wait = Math.max(startedAt + trigger - performance.now(), input ? 0 : LEAST_WAIT_MS);
    await sleep(Math.min(wait, LONGEST_WAIT_MS), undefined, { signal }).catch(() => undefined);
  }
}
