import { columnsOf, withLayout, type Batch, type Column, type EncoderCore } from '#encoder';
import { ValueError } from '#errors';
import { isValid, textReader } from '#formats';
import { platform } from '#platform';
import { fieldsOfColumns, isAtomic, type AtomicType } from '#schema';
import { segmentsOf } from '#store';
import { trailingPartition } from '../partitions.js';
import { folderColumns } from '../read/bound-part.js';

/**
 * Warns if rows that are written into `day=1/` have another day. Whoever reads the whole table gets
 * the folder's value for them.
 */
export async function* checkingPartition<T>(
  path: string,
  { schema, target }: EncoderCore<T>,
  batches: AsyncIterable<Batch>,
): AsyncGenerator<Batch> {
  const names = segmentsOf(path);
  const folders = [...trailingPartition(names.at(-1)?.includes('=') ? names : names.slice(0, -1))];
  const owners = target.byPosition
    ? []
    : fieldsOfColumns(
        target,
        folders.map(([name]) => name),
      );
  let checks = folders.flatMap((folder, position) => {
    const at = owners.at(position);
    const type = at === undefined ? undefined : schema.fields[at].type;
    if (at === undefined || !type || !isAtomic(type)) return [];
    try {
      const [{ column }] = folderColumns({ file: path, partition: new Map([folder]) }, target, {});
      return [{ name: folder[0], at, type, wanted: textsOf(type, column)(0) }];
    } catch (error) {
      // Such a table cannot be read whole at all.
      if (error instanceof ValueError) return [];
      throw error;
    }
  });
  for await (const batch of batches) {
    checks = checks.filter(({ name, at, type, wanted }) => {
      const textAt = textsOf(type, withLayout(columnsOf(batch), 'struct').child(at));
      for (let row = 0; row < batch.length; row++) {
        if (textAt(row) === wanted) continue;
        const message = `${path}: a row's ${name} is ${textAt(row)}, and a read of the table will give the folder's; write to the table, with partitionBy`;
        platform.warn(message, 'wrong_partition');
        return false;
      }
      return true;
    });
    yield batch;
  }
}

function textsOf(type: AtomicType, column: Column): (slot: number) => string {
  const text = textReader(type, column);
  return (slot) => (isValid(column, slot) ? JSON.stringify(text(slot)) : 'null');
}
