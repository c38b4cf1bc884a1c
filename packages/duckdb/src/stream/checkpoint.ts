import { orNull } from '#dataset';
import { QueryError } from '#errors';
import { manifestFor, parseManifest, unreadable } from '#stream';
import type { Manifest, OffsetUpdate, Pipeline, SourceReader, StoredManifest } from '#stream';
import type { StreamSource } from '#stream';
import type { DuckClient, Lease } from '../client.js';
import { openCheckpointFile, type CheckpointFile } from './checkpoint-file.js';
import { STATES, States } from './states.js';
import { NUMBER, TEXT, CheckpointTable } from './table.js';

/** Where a job stands after a batch. */
export interface Position {
  readonly batch: number;
  /** The watermark that the batch ran with, and the one that its events have set for the next. */
  readonly watermark: number;
  readonly nextWatermark: number;
  /** What the sink calls the batch's staged output, if it had any. */
  readonly staged: string | null;
}

const MANIFEST = new CheckpointTable<{ json: string }>('manifest', { json: TEXT });
const POSITION = new CheckpointTable<Position>('last_batch', {
  batch: NUMBER,
  watermark: NUMBER,
  nextWatermark: NUMBER,
  staged: orNull(TEXT),
});

const START: Position = { batch: -1, watermark: 0, nextWatermark: 0, staged: null };

/** All that an embedded job must remember. One transaction takes it from a batch to the next. */
export interface Checkpoint {
  /** As it was when it was opened. */
  readonly stored: StoredManifest;
  readonly states: States;
  readonly position: Position;
  upgrade(manifest: Manifest): Promise<void>;
  /** Call it after any `upgrade`. */
  openSource(signal: AbortSignal): Promise<SourceReader>;
  /** Commits the keys that have changed, too. */
  commit(position: Position, read: OffsetUpdate<unknown> | undefined): Promise<void>;
  close(): Promise<void>;
}

/** One that is new gets the pipeline's manifest. */
export async function openCheckpoint(pipeline: Pipeline): Promise<Checkpoint> {
  const { source, checkpoint: folder = '' } = pipeline;
  const first = JSON.stringify(manifestFor(pipeline));
  const file = await openCheckpointFile(pipeline.checkpoint, (client) =>
    inTransaction(client, async (lease) => {
      for (const table of [MANIFEST, offsetsOf(source), POSITION, STATES])
        await table.create(lease);
      await MANIFEST.append(client, lease, [{ json: first }]);
      await POSITION.append(client, lease, [START]);
    }),
  );
  return load(file, folder, source).catch(async (error: unknown) => {
    await file.close();
    throw asUnreadable(folder, error);
  });
}

export async function contentsOf(
  client: DuckClient,
  folder: string,
): Promise<Pick<Checkpoint, 'stored' | 'states' | 'position'>> {
  // The format comes first, since it says what the other tables are.
  const manifest = parseManifest((await allOf(client, MANIFEST)).at(0)?.json ?? '', folder);
  const [position] = await allOf(client, POSITION);
  const states = await States.load(client);
  const stored = {
    manifest,
    hasBatches: position.batch >= 0,
    newestVersion: states.newestVersion(),
  };
  return { stored, states, position };
}

async function load(
  file: CheckpointFile,
  folder: string,
  source: StreamSource,
): Promise<Checkpoint> {
  const { client } = file;
  const { stored, states, position: first } = await contentsOf(client, folder);
  const { manifest } = stored;
  let position = first;
  const offsets = offsetsOf(source);
  async function writeOffsets(lease: Lease, update: OffsetUpdate<unknown>): Promise<void> {
    if (update.replacesAll) await lease.call(() => lease.connection.run('DELETE FROM offsets'));
    await offsets.append(client, lease, update.offsets);
  }

  return {
    stored,
    states,
    get position() {
      return position;
    },
    upgrade: (next) =>
      inTransaction(client, async (lease) => {
        // Until its first batch, a checkpoint may be given another kind of source.
        if (next.source !== manifest.source) await offsets.create(lease);
        await lease.connection.run('UPDATE manifest SET json = $1', [JSON.stringify(next)]);
      }),
    openSource: (signal) =>
      source.open(
        {
          read: () =>
            allOf(client, offsets).catch((error: unknown) =>
              Promise.reject(asUnreadable(folder, error)),
            ),
          commit: (update) => inTransaction(client, (lease) => writeOffsets(lease, update)),
        },
        signal,
      ),
    async commit(next, read) {
      const { batch, watermark, nextWatermark, staged } = next;
      file.checkInPlace();
      await inTransaction(client, async (lease) => {
        if (read) await writeOffsets(lease, read);
        await states.write(lease, batch);
        await lease.connection.run(
          'UPDATE last_batch SET batch = $1, watermark = $2, nextWatermark = $3, staged = $4',
          [BigInt(batch), BigInt(watermark), BigInt(nextWatermark), staged],
        );
      });
      position = next;
    },
    close: () => file.close(),
  };
}

function offsetsOf({ offsetColumns }: StreamSource): CheckpointTable<unknown> {
  return new CheckpointTable('offsets', offsetColumns);
}

async function allOf<T>(client: DuckClient, table: CheckpointTable<T>): Promise<T[]> {
  const lists: T[][] = [];
  for await (const rows of table.read(client)) lists.push(rows);
  return lists.flat();
}

function asUnreadable(folder: string, error: unknown): Error {
  return error instanceof QueryError
    ? unreadable(folder, error.issues[0].message)
    : (error as Error);
}

/** A failure ends the job, and closing the file then rolls the transaction back. */
function inTransaction(
  client: DuckClient,
  work: (lease: Lease) => Promise<unknown>,
): Promise<void> {
  return client.with(undefined, async (lease) => {
    await lease.call(() => lease.connection.run('BEGIN'));
    await work(lease);
    await lease.call(() => lease.connection.run('COMMIT'));
  });
}
