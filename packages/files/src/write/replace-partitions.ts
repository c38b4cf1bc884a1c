import { isValid, textReader } from '#formats';
import type { StructTarget } from '#schema';
import { platform } from '#platform';
import { parseFileName } from '../names.js';
import type { Partition } from '../partitions.js';
import { folderColumns } from '../read/bound-part.js';
import { foreignFile } from './check-folder.js';

/**
 * The old parts whose partitions get new rows. They are compared by value, since another writer
 * may have spelled 3 as `month=03`.
 */
export function replacedParts<Old extends { file: string; partition: Partition }>(
  table: string,
  old: readonly Old[],
  written: readonly Partition[],
  target: StructTarget,
): Old[] {
  const keyOf = (partition: Partition, file?: string): string =>
    JSON.stringify(
      folderColumns({ file, partition }, target, {}).map(({ name, type, column }) => [
        name,
        isValid(column, 0) ? textReader(type, column)(0) : null,
      ]),
    );
  const keys = new Set(written.map((partition) => keyOf(partition)));
  const replaced = old.filter(({ file, partition }) => keys.has(keyOf(partition, file)));
  for (const { file } of replaced) {
    // Hive names its parts like 000000_0.
    const isPart = /^(part-|\d+_\d+$)/.test(platform.basename(file)) || parseFileName(file).format;
    if (!isPart) throw foreignFile(table, file);
  }
  return replaced;
}
