// Spark writes into the folder itself: it deletes the old rows first, leaves the folder when it
// fails, and loses rows when two jobs share it. So the rows are staged in a hidden folder, and then moved.
//
// Spark Connect cannot move a file, but Hadoop's committer does: when a job on `base` ends, it moves
// the content of each task's folder, `base/_temporary/<attempt>/<task>`, into `base`. The rows are
// staged as such a task, under an attempt of their own, and a job that writes nothing publishes them.
import { randomInt } from 'node:crypto';
import { dirname } from 'node:path/posix';
import { coreOfType, type RowType } from '#dataset';
import { UnknownOutcome, queryConflict } from '#errors';
import { inOrder, replacedParts, type WriteOptions } from '#files';
import { segmentsOf } from '#store';
import type { Cluster } from './cluster.js';
import { withServerLock } from './commit.js';
import { hasFailed, sql, write, type Relation, type WriteTarget } from './connect/index.js';
import type { Existing } from './destination.js';
import { exactPaths, exists, hasEntry, listExactly } from './listing.js';

export interface FolderWrite {
  readonly path: string;
  readonly cells: Relation;
  readonly target: Pick<WriteTarget, 'format' | 'options' | 'partitionBy'>;
  readonly type: RowType;
  readonly ifExists: NonNullable<WriteOptions['ifExists']>;
  /** What `check` gave before the write began. It throws if the path may not be written. */
  readonly found: Existing;
  readonly check: () => Promise<Existing>;
}

const COMMITTERS = 'org.apache.hadoop.mapreduce.lib.output';
const ATTEMPT = 'mapreduce.job.application.attempt.id';
const SKIPS_CLEANUP = 'mapreduce.fileoutputcommitter.cleanup.skipped';
const PLAIN_COMMITTER = {
  'spark.sql.sources.outputCommitterClass': `${COMMITTERS}.FileOutputCommitter`,
  'mapreduce.outputcommitter.factory.class': `${COMMITTERS}.FileOutputCommitterFactory`,
  'mapreduce.fileoutputcommitter.algorithm.version': '1',
  'mapreduce.fileoutputcommitter.marksuccessfuljobs': 'false',
};

/** With a partition column and no rows, a job makes no file. */
const NO_ROWS = sql("SELECT '' AS value, 0 AS key WHERE false");

const MOST_TRIES = 3;

export async function writeFolder(
  cluster: Cluster,
  job: FolderWrite,
  signal: AbortSignal,
): Promise<void> {
  const path = job.path.replace(/(?<=[^/:])\/+$/, '');
  for (let { found } = job, tries = 0; tries < MOST_TRIES; tries++, found = await job.check()) {
    // Beside the folder, so that a new one appears whole, and an old one can be deleted.
    const isBeside = found === 'nothing' || job.ifExists === 'replace';
    const stage = new Stage(cluster, path, isBeside && segmentsOf(path).length > 0);
    let mustStay = false;
    try {
      if (!(await stage.fill(job, signal))) continue;
      if (
        await withServerLock(cluster, path, signal, () => commit(stage, { ...job, found }, signal))
      )
        return;
    } catch (error) {
      mustStay = error instanceof UnknownOutcome;
      throw error;
    } finally {
      if (!mustStay) await stage.discard();
    }
  }
  const message = 'other writers keep deleting the _temporary folder that its rows wait in';
  throw queryConflict(`cannot write ${path}`, message, 'Try again when they have finished.');
}

/** False, if the staged rows are gone and nothing has been changed. */
async function commit(stage: Stage, job: FolderWrite, signal: AbortSignal): Promise<boolean> {
  const { path, ifExists, found, check } = job;
  // Another writer may have made the table meanwhile.
  if (found !== 'data') await check();
  const replaced =
    ifExists === 'replacePartitions' ? await stage.replacedPartitions(job.type) : undefined;
  if (!(await stage.isIntact())) return false;
  signal.throwIfAborted();
  try {
    await stage.publish(ifExists === 'replace' ? 'all' : (replaced ?? []));
    return true;
  } catch (error) {
    const remedy = `The new files that it does not have are in ${stage.rows}, unless another job has deleted that.`;
    throw new UnknownOutcome(`the write to ${path}`, error, remedy);
  }
}

class Stage {
  /** The folder that the rows wait in. */
  readonly rows: string;
  readonly #cluster: Cluster;
  readonly #path: string;
  readonly #base: string;
  readonly #attempt = String(randomInt(2 ** 20, 2 ** 31));
  readonly #folder: string;

  constructor(cluster: Cluster, path: string, isBeside: boolean) {
    const cut = isBeside ? path.lastIndexOf('/') : path.length;
    this.#cluster = cluster;
    this.#path = path;
    this.#base = path.slice(0, cut);
    this.#folder = `${this.#base}/_temporary/${this.#attempt}`;
    this.rows = `${this.#folder}/rows${path.slice(cut)}`;
  }

  /** False, if it failed only because its folder was deleted. */
  async fill({ cells, target }: FolderWrite, signal: AbortSignal): Promise<boolean> {
    signal.throwIfAborted();
    await emptyJob(this.#cluster, `${this.#folder}/witness`, { [SKIPS_CLEANUP]: 'false' });
    try {
      await this.#cluster.session.command(write(cells, { ...target, path: this.rows }), signal);
      return true;
    } catch (error) {
      if (!hasFailed(error) || (await this.isIntact())) throw error;
      return false;
    }
  }

  /** Any job of Spark's own on `base` deletes `_temporary`. Later tasks make their folders again, but not this one. */
  isIntact(): Promise<boolean> {
    return hasEntry(this.#cluster, this.#folder, 'witness');
  }

  /** The folders of the old partitions that the staged rows belong in. */
  async replacedPartitions(type: RowType): Promise<string[]> {
    const [old, staged] = await Promise.all(
      [this.#path, this.rows].map(
        async (path) => (await listExactly(this.#cluster, path))?.parts ?? [],
      ),
    );
    const written = staged.map(({ partition }) => partition);
    const parts = replacedParts(this.#path, old, written, coreOfType(type).target);
    return [...new Set(parts.map(({ file }) => dirname(file)))];
  }

  async publish(replaced: 'all' | readonly string[]): Promise<void> {
    await inOrder(replaced === 'all' ? [this.#path] : replaced, (folder) =>
      deletePath(this.#cluster, folder),
    );
    // Its cleanup would delete all of `_temporary`, where others may be staging.
    await emptyJob(this.#cluster, `${this.#base}/`, {
      [ATTEMPT]: this.#attempt,
      [SKIPS_CLEANUP]: 'true',
    });
    if (!(await this.isIntact())) throw new Error('another writer has deleted _temporary');
    if ((await listExactly(this.#cluster, this.rows))?.fileCount)
      throw new Error("the server's spark.sql.sources.commitProtocolClass has not moved the files");
  }

  /** It never fails: no reader looks at what stays. */
  async discard(): Promise<void> {
    const temporary = `${this.#base}/_temporary`;
    try {
      await deletePath(this.#cluster, this.#folder);
      if (!(await hasEntry(this.#cluster, temporary, '*')))
        await deletePath(this.#cluster, temporary);
    } catch {
      // The outcome of the write stands.
    }
  }
}

/** An overwrite deletes its path before it looks up its codec, and makes it again only after that. */
export async function deletePath(cluster: Cluster, path: string): Promise<void> {
  let cause: unknown;
  await emptyJob(cluster, path, { compression: 'rowsmith-deletes-this-path' }, 'overwrite').catch(
    (error: unknown) => {
      if (!hasFailed(error)) throw error;
      cause = error;
    },
  );
  if (await exists(cluster, exactPaths([{ file: path }])[0]))
    throw new Error(`Spark has not deleted ${path}`, { cause });
}

function emptyJob(
  cluster: Cluster,
  path: string,
  options: Record<string, string>,
  mode: WriteTarget['mode'] = 'append',
): Promise<void> {
  const all = { ...PLAIN_COMMITTER, partitionOverwriteMode: 'static', ...options };
  return cluster.session.command(
    write(NO_ROWS, { format: 'text', options: all, partitionBy: ['key'], path, mode }),
  );
}
