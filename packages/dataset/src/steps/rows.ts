import { cellReader, columnsOf, errorOf, withLayout } from '#encoder';
import type { Batch, BoundCore, EncoderCore, RowValue } from '#encoder';
import { isValid } from '#formats';
import type { AtomicType } from '#schema';

/** Some Spark batches are long, and objects take far more room than columns. */
const MOST_ROWS = 16_384;

/** The values of batches that share a schema. */
export async function* decoded<T>(
  batches: AsyncIterable<Batch>,
  core: EncoderCore<T>,
): AsyncGenerator<T[]> {
  let bound: BoundCore<T> | undefined;
  let firstRow = 0;
  for await (const batch of batches) {
    const reader = (bound ??= core.bind(batch.schema)).open(batch);
    for (let start = 0; start < batch.length; start += MOST_ROWS) {
      const values: T[] = [];
      const failure = reader.read(values, start, Math.min(start + MOST_ROWS, batch.length));
      if (failure) throw errorOf(failure.fault, core.name, { row: firstRow + failure.index });
      yield values;
    }
    firstRow += batch.length;
  }
}

/** The cells of an atomic column. */
export function cellsOf(batch: Batch, at: number): (row: number) => RowValue {
  const column = withLayout(columnsOf(batch), 'struct').child(at);
  const reader = cellReader(batch.schema.fields[at].type as AtomicType, column);
  return (row) => (isValid(column, row) ? (reader.read(row) as RowValue) : null);
}
