import type { RowType } from '#dataset';
import { queryConflict, type QueryError } from '#errors';
import { SINK_LOG, STREAM_MARK, parseFileName, partFormatOf, type FileOutput } from '#files';
import type { Cluster } from './cluster.js';
import { hasEntry, isOneFile, listExactly } from './listing.js';
import { readFiles } from './read-files.js';
import { checkOutsideTables } from './table-formats.js';

/** What is at a path: nothing, a folder without data, or data. */
export type Existing = 'nothing' | 'folder' | 'data';

function conflict(path: string, message: string, remedy = 'Write to another path.'): QueryError {
  return queryConflict(`cannot write ${path}`, message, remedy);
}

/** Spark would delete any folder, and add any rows to one. `writeRows` does neither. */
export async function checkDestination(
  cluster: Cluster,
  path: string,
  type: RowType,
  { format, options: { ifExists = 'error', sep, header } }: FileOutput,
  partitionBy: readonly string[],
): Promise<Existing> {
  const listing = await listExactly(cluster, path);
  await checkOutsideTables(cluster, path, listing?.parts);
  if (!listing) return 'nothing';
  if (ifExists === 'error') {
    const marks = `{_SUCCESS,${SINK_LOG},${STREAM_MARK}*}`;
    if (listing.fileCount > 0 || (await hasEntry(cluster, path, marks)))
      throw conflict(path, 'it already exists', "Set ifExists to 'replace' or 'append'.");
  }
  if (ifExists !== 'replace' && (await hasEntry(cluster, path, `{${SINK_LOG},${STREAM_MARK}*}`)))
    throw conflict(path, 'a stream wrote it, and readers see only the files in its log');
  if (listing.parts.length === 0) return listing.fileCount > 0 ? 'data' : 'folder';
  const { parts } = listing;
  if (ifExists === 'replace') {
    const foreign = parts.find(
      ({ file }) => parseFileName(file).format === undefined || !/\/part-[^/]*$/.test(file),
    );
    if (foreign && !isOneFile(listing))
      throw conflict(path, `it holds ${foreign.file}, which is no part of a table`);
    return 'data';
  }

  if (isOneFile(listing)) throw conflict(path, 'it is a file, and Spark appends only to a folder');
  for (const { file, partition } of parts) {
    const old = parseFileName(file).format;
    if (!old || partFormatOf(old) !== partFormatOf(format))
      throw conflict(path, `${file} is in another format`);
    if (JSON.stringify([...partition.keys()]) !== JSON.stringify(partitionBy)) {
      throw conflict(path, `${file} is partitioned by other columns`);
    }
  }
  await readFiles(cluster, [path], type, { unused: 'error', sep, header, isQuiet: true });
  return 'data';
}
