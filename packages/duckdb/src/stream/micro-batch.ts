import { coreOfType, decoded, type Plan } from '#dataset';
import type { Batch } from '#encoder';
import { encodeLists } from '#formats';
import { withInput } from '#stream';
import type { Pipeline, SinkWriter, SourceBatch, StagedBatch, StreamProgress } from '#stream';
import type { PlanRunner } from '../runner.js';
import type { Checkpoint, Position } from './checkpoint.js';
import type { KeyedStep } from './keyed-step.js';

export interface RunningJob {
  readonly pipeline: Pipeline;
  readonly runner: PlanRunner;
  readonly checkpoint: Checkpoint;
  readonly keyed: KeyedStep | undefined;
  readonly writer: SinkWriter;
  readonly signal: AbortSignal;
}

interface Uncommitted extends Pick<StreamProgress, 'rowsIn' | 'rowsLate'> {
  readonly position: Position;
  readonly staged: StagedBatch;
}

/** Runs and commits one batch, unless it has nothing to do. */
export async function runBatch(
  job: RunningJob,
  input: SourceBatch | undefined,
  now: number,
): Promise<StreamProgress | undefined> {
  const prepared = await prepare(job, input, now);
  if (!prepared) return undefined;

  const { checkpoint } = job;
  const { position, staged, rowsIn, rowsLate } = prepared;
  await checkpoint.commit(position, input?.advance());
  const { batch } = position;
  const report = { batch, rowsIn, rowsOut: staged.rowsOut, rowsLate, keys: checkpoint.states.size };
  await staged.publish(report);
  await checkpoint.states.compact();
  return report;
}

/** Computes a batch without committing it or publishing its output. */
async function prepare(
  job: RunningJob,
  input: SourceBatch | undefined,
  now: number,
): Promise<Uncommitted | undefined> {
  const { stateful, output } = job.pipeline;
  const before = job.checkpoint.position;
  const calls = await job.keyed?.begin(before, now);
  const isSeeding = stateful?.initial !== undefined && before.batch < 0;
  if (!input && !calls?.isDue && !isSeeding) return undefined;

  let rowsIn = 0;
  async function* counted(round: AsyncIterable<Batch> | undefined): AsyncGenerator<Batch> {
    for await (const batch of round ?? []) yield ((rowsIn += batch.length), batch);
  }

  async function* results(): AsyncGenerator<readonly unknown[]> {
    const rounds = input?.rounds ?? [undefined];
    for (const round of rounds) {
      let rows: AsyncIterable<Batch> = counted(round);
      if (stateful && calls) {
        const lists = calls.rounds(through(job, stateful.events, rows), round === rounds.at(-1));
        rows = encodeLists(lists, coreOfType(stateful.step.output));
      }
      yield* decoded(through(job, output.plan, rows), coreOfType(output.type));
    }
  }

  const batch = before.batch + 1;
  const staged = await job.writer.stage(batch, results());
  const { rowsLate = 0, nextWatermark = before.nextWatermark } = calls?.tally ?? {};
  const position = { batch, watermark: before.nextWatermark, nextWatermark, staged: staged.name };
  return { position, staged, rowsIn, rowsLate };
}

function through(
  { runner, signal }: RunningJob,
  chain: Plan,
  batches: AsyncIterable<Batch>,
): AsyncIterable<Batch> {
  const source = { read: () => batches, describe: () => 'a batch of a stream' };
  const plan = withInput(chain, ({ schema }) => runner.addSource(schema, source));
  return runner.run(plan, signal);
}
