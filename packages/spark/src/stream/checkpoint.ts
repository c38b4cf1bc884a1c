// The checkpoint is Spark's own, with one more folder for the manifest. Only Spark can reach it.
import { basename } from 'node:path';
import { Readable } from 'node:stream';
import { coreOfType, type Frame, type RowType } from '#dataset';
import { initialProgress, manifestFor, notACheckpoint, parseManifest, stateReading } from '#stream';
import type { Manifest, Pipeline, StreamProgress } from '#stream';
import type { Cluster } from '../cluster.js';
import { listStreams, readSource, select, type Relation } from '../connect/index.js';
import { STORED_STATES } from '../executor/streaming.js';
import type { StateJob } from '../executor/state-calls.js';
import { listExactly } from '../listing.js';
import type { Endpoints } from './endpoint.js';
import { writeLine, linesIn } from './line-files.js';

const MANIFESTS = 'rowsmith';

export interface Opened {
  readonly manifest: Manifest;
  readonly progress: StreamProgress;
  /** No batch has begun. */
  readonly isNew: boolean;
}

/** Writes nothing unless the job fits. `mayBeRunning` says that an earlier query could still commit. */
export async function openCheckpoint(
  cluster: Cluster,
  pipeline: Pipeline,
  { source, sink }: Endpoints,
  mayBeRunning: boolean,
): Promise<Opened> {
  const { checkpoint, stateful } = pipeline;
  if (checkpoint === undefined)
    return { manifest: manifestFor(pipeline), progress: initialProgress(-1, 0), isNew: true };

  const { last, count } = await readManifests(cluster, checkpoint);
  const lastIn = async (log: string): Promise<number> =>
    last ? lastBatchIn(cluster, `${checkpoint}/${log}`) : -1;
  const [batch, begun] = await Promise.all([lastIn('commits'), lastIn('offsets')]);
  const states = readSource({ format: 'statestore', options: { path: checkpoint } });
  const hasStates = last?.state !== undefined && batch >= 0;
  const { keys, version } = hasStates
    ? await countStates(cluster, states)
    : { keys: 0, version: -1 };

  // A batch that the output has committed is not run again, and its states cannot be read yet.
  const hasUnseenStates =
    mayBeRunning || (begun > batch && (await sink.hasCommitted?.(begun)) === true);
  const stored = last && {
    manifest: last,
    hasBatches: mayBeRunning || begun >= 0,
    newestVersion: hasUnseenStates ? Infinity : version,
  };
  const manifest = manifestFor(pipeline, stored);
  if (stored?.hasBatches) await source.resume?.(checkpoint, begun);
  if (stateful && manifest.state && manifest !== last && hasStates) {
    await checkStates(cluster, states, { ...stateful.step, versions: manifest.state.versions });
  }

  const owner = { id: manifest.id, batch, begun, begunByNow: () => lastIn('offsets') };
  const markOutput = await sink.check?.(owner);
  if (manifest !== last) {
    await writeLine(cluster, `${checkpoint}/${MANIFESTS}`, `${count} ${JSON.stringify(manifest)}`);
  }
  await markOutput?.();
  return { manifest, progress: initialProgress(batch, keys), isNew: !stored?.hasBatches };
}

/** The states of the last batch that is committed now, whatever a running job goes on to do. */
export async function readState(
  cluster: Cluster,
  checkpoint: string,
  state: RowType,
): Promise<Frame> {
  const { last } = await readManifests(cluster, checkpoint);
  const batch = await lastBatchIn(cluster, `${checkpoint}/commits`);
  const states = readSource({
    format: 'statestore',
    options: { path: checkpoint, batchId: String(batch) },
  });
  const hasStates = last?.state !== undefined && batch >= 0;
  const { version } = hasStates ? await countStates(cluster, states) : { version: -1 };
  const reading = stateReading(
    checkpoint,
    last && { manifest: last, hasBatches: hasStates, newestVersion: version },
    state,
  );
  const { schema } = coreOfType(reading.output);
  const job = { ...reading, kind: 'readStates', streaming: true } as const;
  const plan = hasStates
    ? cluster.addSource(schema, () =>
        cluster.pipe(storedStates(states), STORED_STATES.schema, job, schema),
      )
    : await cluster.storeOnUse(Readable.from([]), schema);
  return { plan, type: reading.output };
}

function storedStates(states: Relation): Relation {
  return select(states, ['key.key', 'value.groupState.version', 'value.groupState.bytes']);
}

/** Each is a line in a file of its own, after its serial number. */
async function readManifests(
  cluster: Cluster,
  checkpoint: string,
): Promise<{ last: Manifest | undefined; count: number }> {
  const lines = await linesIn(cluster, `${checkpoint}/${MANIFESTS}`);
  const text = lines.sort((a, b) => parseInt(a, 10) - parseInt(b, 10)).at(-1);
  if (text !== undefined) {
    return { last: parseManifest(text.replace(/^\d+ /, ''), checkpoint), count: lines.length };
  }
  const foreign = (await listExactly(cluster, checkpoint))?.parts.at(0);
  if (foreign) throw notACheckpoint(checkpoint, foreign.file);
  return { last: undefined, count: 0 };
}

async function lastBatchIn(cluster: Cluster, log: string): Promise<number> {
  const { parts = [] } = (await listExactly(cluster, log)) ?? {};
  const batches = parts.map(({ file }) => Number(basename(file))).filter(Number.isInteger);
  return batches.reduce((last, batch) => Math.max(last, batch), -1);
}

async function countStates(
  cluster: Cluster,
  states: Relation,
): Promise<{ keys: number; version: number }> {
  // A new server cannot read states until it has been asked about streams (SPARK-58973).
  await cluster.session.execute(listStreams());
  const totals = select(states, ['count(*)', 'max(value.groupState.version)']);
  const [[keys, version]] = await cluster.rows<bigint | number | null>(totals);
  return { keys: Number(keys), version: Number(version ?? -1) };
}

async function checkStates(cluster: Cluster, states: Relation, step: StateJob): Promise<void> {
  const job = { ...step, kind: 'checkStates', streaming: true } as const;
  await cluster.rows(
    await cluster.pipe(storedStates(states), STORED_STATES.schema, job, STORED_STATES.schema),
  );
}
