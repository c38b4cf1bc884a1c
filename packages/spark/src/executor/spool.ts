import { Readable } from 'node:stream';
import { coreOfType, decoded, type RowType } from '#dataset';
import { columnsOf, rowEncoder, type Batch } from '#encoder';
import { encodeLists, writeIpc } from '#formats';
import { byRank } from './order.js';

export const SPOOLED = rowEncoder('batch BIGINT, rank STRING, serial INT, count INT, bytes BINARY');

export interface Spooling {
  readonly input: RowType;
  readonly isRanked: boolean;
}

/** Each run of rows becomes an Arrow stream, which has their schema. `pipe.py` passes on the batch's number. */
export async function* spooledRows(
  { input, isRanked }: Spooling,
  batches: AsyncIterable<Batch>,
): AsyncGenerator<Batch> {
  const core = coreOfType(input);
  const batch = BigInt(process.env.ROWSMITH_BATCH || NaN);
  let serial = 0;
  for await (const given of batches) {
    for (const [rank, rows] of isRanked ? byRank(given) : [['', given] as const]) {
      for await (const checked of encodeLists(decoded(Readable.from([rows]), core), core)) {
        const bytes = writeIpc(core.schema, [columnsOf(checked)]);
        yield SPOOLED.toColumns([{ batch, rank, serial: serial++, count: checked.length, bytes }]);
      }
    }
  }
}
