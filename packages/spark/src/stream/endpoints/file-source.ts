import type { Plan } from '#dataset';
import type { Warning } from '#errors';
import { warnerOf } from '#files';
import { parseSchema } from '#schema';
import { ancestorOf, segmentsOf } from '#store';
import { notAFolder, type FileSource } from '#stream';
import type { Cluster } from '../../cluster.js';
import { readStream, select } from '../../connect/index.js';
import { FILES } from '../../executor/streaming.js';
import { shippable } from '../../executor/warnings.js';
import { depthOf, exactPaths, exists, isOneFile, listExactly } from '../../listing.js';
import { checkOnSpark } from '../../read-files.js';
import { checkOutsideTables } from '../../table-formats.js';
import type { SparkSource } from '../endpoint.js';
import { countedRows, notesIn, rowsIn } from './source-rows.js';

/** A stream must be given its schema, even that of `binaryFile`, which is fixed. */
const BINARY_FILE = parseSchema(
  'path STRING, modificationTime TIMESTAMP, length BIGINT, content BINARY',
);

/** By default Spark skips, without a word, a file that is a week older than the newest. */
const ANY_AGE = '365000d';

export function fileSource(cluster: Cluster, source: FileSource): SparkSource {
  return {
    async check() {
      checkOnSpark(source.options);
      await checkFolder(cluster, source.path);
    },
    rows: (isRanked) => sourceRows(cluster, source, isRanked),
    onCommit(report) {
      notesIn<Warning>(report).forEach(warnerOf(source.options));
      return rowsIn(report);
    },
  };
}

async function checkFolder(cluster: Cluster, path: string): Promise<void> {
  const { depth } = await locate(cluster, path);
  const root = ancestorOf(path, depth);
  const listing = await listExactly(cluster, root);
  if (!listing || isOneFile(listing)) throw notAFolder(path, listing !== undefined);
  // A glob may leave out the tables below its folder.
  await checkOutsideTables(cluster, root, depth === segmentsOf(path).length ? listing.parts : []);
}

/** The rows of a stream's files, read by rowsmith on the executors. They may have ranks added. */
async function sourceRows(
  cluster: Cluster,
  { path, type: output, options, maxFiles }: FileSource,
  isRanked: boolean,
): Promise<Plan> {
  const { glob, depth } = await locate(cluster, path);
  const limit = maxFiles === undefined ? {} : { maxFilesPerTrigger: String(maxFiles) };
  const files = select(
    readStream({
      format: 'binaryFile',
      schema: BINARY_FILE,
      paths: [glob],
      options: { recursiveFileLookup: 'true', maxFileAge: ANY_AGE, ...limit },
    }),
    ['path', 'content', 'unix_millis(modificationTime) AS modified'],
  );
  const job = { kind: 'readArrivals', output, options: shippable(options), depth } as const;
  return countedRows(cluster, files, FILES.schema, job, output, isRanked);
}

/** A path is a glob only if nothing has that name. */
async function locate(cluster: Cluster, path: string): Promise<{ glob: string; depth: number }> {
  const [exact] = exactPaths([{ file: path }]);
  const isPlain = exact === path || (await exists(cluster, exact));
  return isPlain
    ? { glob: exact, depth: segmentsOf(path).length }
    : { glob: path, depth: depthOf(path) };
}
