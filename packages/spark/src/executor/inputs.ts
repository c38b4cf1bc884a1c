// What Spark hands a job: rows of plain cells, and in them the paths and bytes of files.
import { cellsOf } from '#dataset';
import type { Batch } from '#encoder';
import { isHidden, partitionOf, trailingPartition, type Part } from '#files';
import { segmentsOf } from '#store';

/** `depth` is how many segments of its path were named. */
export function foldersOf(file: string, depth: number): Pick<Part, 'partition' | 'outer'> {
  const folders = segmentsOf(file).slice(0, -1);
  const values = trailingPartition(folders.slice(0, depth));
  return {
    partition: partitionOf(folders.slice(depth)),
    outer: { values, isInSchema: depth <= folders.length },
  };
}

export function partAt(file: string, depth: number, content: Uint8Array): Part {
  return { file, content, ...foldersOf(file, depth) };
}

/** Spark lists what is in a hidden folder that a glob matches, such as the rows of an unfinished write. */
export function isVisible(file: string, depth: number): boolean {
  return !segmentsOf(file).slice(depth).some(isHidden);
}

/** For batches whose columns are all atomic. */
export async function* cellRows<Cell>(batches: AsyncIterable<Batch>): AsyncGenerator<Cell[][]> {
  for await (const batch of batches) {
    const cells = batch.schema.fields.map((_, at) => cellsOf(batch, at));
    yield Array.from({ length: batch.length }, (_, row) => cells.map((read) => read(row) as Cell));
  }
}
