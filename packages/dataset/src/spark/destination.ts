import { QueryError } from '#errors';
import { namingOf, type WriteOptions } from '#files';
import { foldersOf } from '../places.js';
import type { RowType } from '../row-type.js';
import type { Cluster } from './cluster.js';
import { hasLogged, listExactly } from './listing.js';
import { readFiles } from './read-files.js';

export function conflict(path: string, message: string): QueryError {
  const issue = { code: 'conflict', path: [], message } as const;
  return new QueryError(`cannot write ${path}`, [issue], { remedies: ['Write to another path.'] });
}

/** Spark would delete any folder, and add any rows to one. `writeRows` does neither. */
export async function checkDestination(
  cluster: Cluster,
  path: string,
  type: RowType,
  { format, ifExists = 'error', partitionBy = [], sep, header }: WriteOptions,
): Promise<void> {
  const listing = ifExists === 'error' ? undefined : await listExactly(cluster, path);
  if (!listing?.parts.length) return;
  const { parts, depth } = listing;
  const isOneFile = foldersOf(parts[0].file).length === depth;
  if (ifExists === 'replace') {
    const foreign = parts.find(
      ({ file }) => namingOf(file).format === undefined || !/\/part-[^/]*$/.test(file),
    );
    if (foreign && !isOneFile)
      throw conflict(path, `it holds ${foreign.file}, which is no part of a table`);
    return;
  }

  if (isOneFile) throw conflict(path, 'it is a file, and Spark appends only to a folder');
  if (await hasLogged(cluster, path))
    throw conflict(path, 'a stream wrote it, and readers see only the files in its log');
  const family = (name: string | undefined): string | undefined =>
    name === 'jsonl' ? 'json' : name;
  for (const { file, partition } of parts) {
    if (family(namingOf(file).format) !== family(format))
      throw conflict(path, `${file} is in another format`);
    if (JSON.stringify([...partition.keys()]) !== JSON.stringify(partitionBy)) {
      throw conflict(path, `${file} is partitioned by other columns`);
    }
  }
  await readFiles(cluster, path, type, { unused: 'error', sep, header });
}
