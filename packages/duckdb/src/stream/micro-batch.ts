import { coreOfType, decoded, type Plan } from '#dataset';
import type { Batch } from '#encoder';
import { readParts } from '#files';
import { encodeLists } from '#formats';
import { filledIn, type Pipeline, type StreamProgress } from '#stream';
import type { Runner } from '../runner.js';
import type { Checkpoint, Position } from './checkpoint.js';
import { split, type Arrival } from './inbox.js';
import { ROUND_BYTES, type KeyedStep } from './keyed-step.js';
import type { Outbox, Staged } from './outbox.js';

export interface RunningJob {
  readonly pipeline: Pipeline;
  readonly runner: Runner;
  readonly checkpoint: Checkpoint;
  readonly keyed: KeyedStep | undefined;
  readonly outbox: Outbox;
  readonly signal: AbortSignal;
}

interface Prepared extends Pick<StreamProgress, 'rowsIn' | 'rowsLate'> {
  readonly position: Position;
  readonly staged: Staged;
}

/** Runs and commits one batch, unless it has nothing to do or the job is stopped before the commit. */
export async function runBatch(
  job: RunningJob,
  files: readonly Arrival[],
  now: number,
): Promise<StreamProgress | undefined> {
  const prepared = await prepare(job, files, now).catch((error: unknown) => {
    if (!job.signal.aborted) throw error;
  });
  if (!prepared) return undefined;

  const { checkpoint } = job;
  const { position, staged, rowsIn, rowsLate } = prepared;
  await checkpoint.commit(
    position,
    files.map(({ offset }) => offset),
  );
  const { batch } = position;
  const report = { batch, rowsIn, rowsOut: staged.rowsOut, rowsLate, keys: checkpoint.states.size };
  await staged.publish(report);
  await checkpoint.states.compact();
  return report;
}

/** Nothing that this does shows, or lasts. */
async function prepare(
  job: RunningJob,
  files: readonly Arrival[],
  now: number,
): Promise<Prepared | undefined> {
  const { source, stateful, output } = job.pipeline;
  const before = job.checkpoint.position;
  const calls = await job.keyed?.begin(before, now);
  if (files.length === 0 && !calls?.isDue) return undefined;

  let rowsIn = 0;
  async function* sourceRows(round: readonly Arrival[]): AsyncGenerator<Batch> {
    const core = coreOfType(source.type);
    const parts = round.map(({ part }) => part);
    for await (const batch of encodeLists(readParts(parts, core, source.options), core))
      yield ((rowsIn += batch.length), batch);
  }

  async function* results(): AsyncGenerator<readonly unknown[]> {
    const rounds = files.length > 0 ? split(files, ROUND_BYTES, ({ offset }) => offset.size) : [[]];
    for (const round of rounds) {
      let rows: AsyncIterable<Batch> = sourceRows(round);
      if (stateful && calls) {
        const lists = calls.rounds(through(job, stateful.events, rows), round === rounds.at(-1));
        rows = encodeLists(lists, coreOfType(stateful.step.output));
      }
      yield* decoded(through(job, output.plan, rows), coreOfType(output.type));
    }
  }

  const batch = before.batch + 1;
  const staged = await job.outbox.stage(batch, results());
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
  const plan = filledIn(chain, ({ schema }) => runner.addSource(schema, source));
  return runner.run(plan, signal);
}
