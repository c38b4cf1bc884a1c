// Spark skips, without a word, each batch whose number the output's log already has, and that log
// hides any rows that were in the folder before. So an output folder is marked as one checkpoint's.
import type { Frame } from '#dataset';
import { STREAM_MARK } from '#files';
import { cannotWriteTo, olderCheckpoint, outputHasOtherRows, outputOfOtherJob } from '#stream';
import type { FileSink } from '#stream';
import { typedRows, type Cluster } from '../../cluster.js';
import { observed } from '../../connect/index.js';
import { ROW_GROUP_LIMIT } from '../../formats.js';
import { hasLogged, listExactly } from '../../listing.js';
import { checkOutsideTables } from '../../table-formats.js';
import { unsupported } from '../../unsupported.js';
import { fileWriter } from '../../write-files.js';
import { ROWS_OUT, type CheckpointLog, type SparkSink } from '../endpoint.js';
import { writeLine, linesIn } from '../line-files.js';

export function fileSink(cluster: Cluster, { path, options }: FileSink, output: Frame): SparkSink {
  // What Spark's writers cannot do is refused before there is a checkpoint.
  fileWriter(cluster, output, path, options);
  // Spark's file sink hands Parquet the session's settings, and not its own options.
  if (options.rowGroupSize !== undefined)
    throw unsupported('rowGroupSize in a stream', `set ${ROW_GROUP_LIMIT} in connect's config`);
  return {
    hasCommitted: (batch) => hasLogged(cluster, path, `${batch}`),
    check: async (owner) =>
      (await checkOutput(cluster, path, owner))
        ? undefined
        : () => markOutput(cluster, path, owner.id),
    write(plan, start) {
      const files = fileWriter(cluster, { ...output, plan }, path, options);
      return cluster.withWriter(files.plan, undefined, async (writer) => {
        const rows = observed(typedRows(writer, files.plan), ROWS_OUT, ['count(*) AS count']);
        return start(await files.cells(rows), { ...files.target, path });
      });
    },
  };
}

/** Throws unless all of the folder's rows are the owner's. Says whether it is marked as that one's. */
async function checkOutput(cluster: Cluster, path: string, owner: CheckpointLog): Promise<boolean> {
  const { id, batch, begun } = owner;
  const [owners, isAhead, hasLast] = await Promise.all([
    ownersOf(cluster, path),
    hasLogged(cluster, path, begun < 0 ? undefined : `${begun + 1}`),
    batch < 0 || hasLogged(cluster, path, `${batch}`),
  ]);
  if (owners.some((other) => other !== id)) throw outputOfOtherJob(path);
  // A query that has outlived its program may have begun that batch in the meantime.
  if (isAhead && (await owner.begunByNow()) === begun)
    throw owners.length > 0 ? olderCheckpoint(path) : outputHasOtherRows(path);
  if (!hasLast) {
    throw cannotWriteTo(
      path,
      "it lacks the log of the checkpoint's last batch",
      'On Spark, a checkpoint keeps its output folder. Name that, or a new checkpoint.',
    );
  }
  if (owners.length > 0) return true;
  await checkOutsideTables(cluster, path);
  if ((await listExactly(cluster, path))?.parts.length) throw outputHasOtherRows(path);
  return false;
}

/** Of two jobs that do this at once, at least one sees the other's mark. */
async function markOutput(cluster: Cluster, path: string, id: string): Promise<void> {
  await writeLine(cluster, `${path}/${STREAM_MARK}/${id}`, id);
  if ((await ownersOf(cluster, path)).some((other) => other !== id)) throw outputOfOtherJob(path);
}

function ownersOf(cluster: Cluster, path: string): Promise<string[]> {
  return linesIn(cluster, `${path}/${STREAM_MARK}`, '/*');
}
