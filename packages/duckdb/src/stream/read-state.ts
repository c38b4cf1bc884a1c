import { coreOfType, type Frame, type RowType } from '#dataset';
import { encodeValues } from '#formats';
import { stateReading, stateRowReader } from '#stream';
import type { PlanRunner } from '../runner.js';
import { withCheckpointFile } from './checkpoint-file.js';
import { contentsOf } from './checkpoint.js';

/** The states are copied now, which frees the checkpoint for a job. */
export async function readState(
  runner: PlanRunner,
  checkpoint: string,
  state: RowType,
): Promise<Frame> {
  const contents = await withCheckpointFile(checkpoint, (client) => contentsOf(client, checkpoint));
  const reading = stateReading(checkpoint, contents?.stored, state);
  const read = stateRowReader(reading);
  function* rows(): Generator {
    for (const key of contents?.states.keys() ?? []) {
      const stored = contents?.states.get(key);
      if (stored) yield read(key, stored);
    }
  }
  const core = coreOfType(reading.output);
  return {
    plan: await runner.store(encodeValues(rows(), core), core.schema),
    type: reading.output,
  };
}
