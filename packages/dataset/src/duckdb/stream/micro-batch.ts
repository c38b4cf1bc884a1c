import type { Batch } from '#encoder';
import { readParts } from '#files';
import { batchesOf } from '#formats';
import type { Plan } from '../../plan/plan.js';
import { coreOfType } from '../../row-type.js';
import { decoded, encoded } from '../../steps/rows.js';
import type { Clock } from '../../stream/group-state.js';
import { filledIn, type Pipeline, type Progress } from '../../stream/pipeline.js';
import type { Runner } from '../runner.js';
import type { Checkpoint } from './checkpoint.js';
import type { Arrival } from './inbox.js';
import type { KeyedStep } from './keyed-step.js';
import type { Outbox } from './outbox.js';

export interface RunningJob {
  readonly pipeline: Pipeline;
  readonly runner: Runner;
  readonly checkpoint: Checkpoint;
  readonly keyed: KeyedStep | undefined;
  readonly outbox: Outbox;
  readonly signal: AbortSignal;
}

/** Runs and commits one batch, unless it would have nothing to do. Before the commit, nothing shows. */
export async function runBatch(
  job: RunningJob,
  files: readonly Arrival[],
  now: number,
): Promise<Progress | undefined> {
  const { pipeline, checkpoint, keyed } = job;
  const { source, stateful, output } = pipeline;
  const before = checkpoint.position;
  const clock: Clock = { now, watermark: before.nextWatermark };
  const due = (await keyed?.takeDue(clock)) ?? [];
  if (files.length === 0 && due.length === 0 && !keyed?.hasWatermarkToApply(before))
    return undefined;

  let rowsIn = 0;
  async function* sourceRows(): AsyncGenerator<Batch> {
    const core = coreOfType(source.type);
    const parts = files.map(({ part }) => part);
    for await (const batch of encoded(readParts(parts, core, source.options), core))
      yield ((rowsIn += batch.length), batch);
  }

  let rows: AsyncIterable<Batch> = sourceRows();
  let [rowsLate, nextWatermark] = [0, before.nextWatermark];
  if (stateful && keyed) {
    const groups = await keyed.group(through(job, stateful.events, rows), before);
    ({ rowsLate, nextWatermark } = groups);
    rows = encoded(batchesOf(keyed.results(groups, due, clock)), coreOfType(stateful.step.output));
  }

  const batch = before.batch + 1;
  const values = decoded(through(job, output.plan, rows), coreOfType(output.type));
  const staged = await job.outbox.stage(batch, values);
  const position = { batch, watermark: clock.watermark, nextWatermark, staged: staged.name };
  await checkpoint.commit(position, files);

  const report = { batch, rowsIn, rowsOut: staged.rowsOut, rowsLate, keys: checkpoint.states.size };
  await staged.publish(report);
  await checkpoint.states.compact();
  return report;
}

function through(
  { runner, signal }: RunningJob,
  chain: Plan,
  batches: AsyncIterable<Batch>,
): AsyncIterable<Batch> {
  const source = { read: () => batches, describe: () => 'a batch of a stream' };
  const plan = filledIn(chain, ({ schema }) => runner.addSource(schema, source));
  return runner.run(plan, signal);
}
