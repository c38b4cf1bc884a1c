// What Spark hands a job: rows of plain cells, and in them the paths and bytes of files.
import { cellReader, columnsOf, withLayout, type Batch } from '#encoder';
import { partitionOf, type Part } from '#files';
import { isValid } from '#formats';
import type { AtomicType } from '#schema';
import { foldersOf } from '../../places.js';

export function partAt(file: string, depth: number, content?: Uint8Array): Part {
  return { file, content, partition: partitionOf(foldersOf(file).slice(depth, -1)) };
}

export function cellsOf<Cell>(batch: Batch, at: number): (row: number) => Cell {
  const column = withLayout(columnsOf(batch), 'struct').child(at);
  const reader = cellReader(batch.schema.fields[at].type as AtomicType, column);
  return (row) => (isValid(column, row) ? reader.read(row) : null) as Cell;
}

/** For batches whose columns are all atomic. */
export async function* rowsIn<Cell>(batches: AsyncIterable<Batch>): AsyncGenerator<Cell[][]> {
  for await (const batch of batches) {
    const cells = batch.schema.fields.map((_, at) => cellsOf<Cell>(batch, at));
    yield Array.from({ length: batch.length }, (_, row) => cells.map((read) => read(row)));
  }
}
