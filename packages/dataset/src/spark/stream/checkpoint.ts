// The checkpoint is Spark's own, with one more folder for the manifest. Only Spark can reach it.
import { basename } from 'node:path';
import { manifestFor, parseManifest, type Manifest } from '../../stream/manifest.js';
import { startingAt, type FileSink, type Pipeline, type Progress } from '../../stream/pipeline.js';
import { notACheckpoint, outputInUse, refusal } from '../../stream/refusals.js';
import type { TrackJob } from '../executor/track.js';
import type { Cluster } from '../cluster.js';
import { readSource, select, sql, write, type Relation } from '../connect/index.js';
import { STORED_STATES } from '../executor/streaming.js';
import { binaryFiles, exactPaths, hasLogged, listExactly, unlessMissing } from '../listing.js';

const MANIFESTS = 'rowsmith';

export interface Opened {
  readonly manifest: Manifest;
  readonly progress: Progress;
}

/** Writes nothing unless the job fits. */
export async function openCheckpoint(cluster: Cluster, pipeline: Pipeline): Promise<Opened> {
  const { checkpoint, sink, stateful } = pipeline;
  if (checkpoint === undefined) {
    return { manifest: manifestFor(pipeline, undefined), progress: startingAt(-1, 0) };
  }
  const stored = await readManifests(cluster, checkpoint);
  const last = stored.length > 0 ? parseManifest(stored[stored.length - 1], checkpoint) : undefined;
  const foreign = last ? undefined : (await listExactly(cluster, checkpoint))?.parts.at(0);
  if (foreign) throw notACheckpoint(checkpoint, foreign.file);
  const manifest = manifestFor(pipeline, last);
  const batch = last ? await lastBatchOf(cluster, checkpoint) : -1;
  if (sink.kind === 'files') await checkOutput(cluster, sink, last && batch);

  let keys = 0;
  if (stateful && manifest.state && batch >= 0) {
    const states = readSource({ format: 'statestore', options: { path: checkpoint } });
    const job = { ...stateful.step, versions: manifest.state.versions };
    if (manifest !== last) await checkStates(cluster, states, job);
    keys = Number((await cluster.rows<bigint>(select(states, ['count(*)'])))[0][0]);
  }
  if (manifest !== last) await addManifest(cluster, checkpoint, stored.length, manifest);
  return { manifest, progress: startingAt(batch, keys) };
}

async function lastBatchOf(cluster: Cluster, checkpoint: string): Promise<number> {
  const { parts = [] } = (await listExactly(cluster, `${checkpoint}/commits`)) ?? {};
  const batches = parts.map(({ file }) => Number(basename(file))).filter(Number.isInteger);
  return batches.reduce((last, batch) => Math.max(last, batch), -1);
}

/** Oldest first. Each is a file of its own, since adding one is atomic and replacing one is not. */
async function readManifests(cluster: Cluster, checkpoint: string): Promise<string[]> {
  const files = binaryFiles(exactPaths([{ file: `${checkpoint}/${MANIFESTS}` }]));
  const rows = await unlessMissing(
    cluster.rows<string>(select(files, ['CAST(content AS STRING)'])),
  );
  const texts = (rows ?? []).flatMap(([text]) => (text === '' ? [] : [text]));
  return texts
    .sort((a, b) => parseInt(a, 10) - parseInt(b, 10))
    .map((text) => text.replace(/^\d+ /, ''));
}

function addManifest(
  cluster: Cluster,
  checkpoint: string,
  serial: number,
  manifest: Manifest,
): Promise<void> {
  const value = `${serial} ${JSON.stringify(manifest)}`;
  const line = sql('SELECT :line AS value', { line: { type: { kind: 'string' }, value } });
  const path = `${checkpoint}/${MANIFESTS}`;
  return cluster.session.command(write(line, { format: 'text', path, mode: 'append' }));
}

/**
 * Spark skips, without a word, each batch whose number the output's log already has. And that log
 * hides any rows that were in the folder before. `batch` is absent if the checkpoint is new.
 */
async function checkOutput(
  cluster: Cluster,
  { path }: FileSink,
  batch: number | undefined,
): Promise<void> {
  // The output is committed just before the checkpoint is, so it may be one batch ahead.
  const tooNew = batch === undefined ? undefined : batch < 0 ? '[1-9]*' : `${batch + 2}`;
  if (await hasLogged(cluster, path, tooNew)) throw outputInUse(path);
  if (batch === undefined || batch < 0) {
    const isUnlogged = !(await hasLogged(cluster, path));
    if (isUnlogged && (await listExactly(cluster, path))?.parts.length) throw outputInUse(path);
  } else if (!(await hasLogged(cluster, path, `${batch}`))) {
    throw refusal(
      `cannot write a stream to ${path}`,
      "it lacks the log of the checkpoint's earlier batches",
      'On Spark, a checkpoint keeps its output folder. Name that, or a new checkpoint.',
    );
  }
}

async function checkStates(cluster: Cluster, states: Relation, step: TrackJob): Promise<void> {
  const rows = select(states, ['key.key', 'value.groupState.version', 'value.groupState.bytes']);
  const job = { ...step, kind: 'checkStates', streaming: true } as const;
  await cluster.rows(await cluster.pipe(rows, STORED_STATES.schema, job, STORED_STATES.schema));
}
