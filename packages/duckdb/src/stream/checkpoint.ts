import { orNull } from '#dataset';
import { QueryError } from '#errors';
import { parseManifest, unreadable } from '#stream';
import type { Manifest, OffsetUpdate, SourceReader, StoredManifest, StreamSource } from '#stream';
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

interface Contents {
  readonly folder: string;
  readonly manifest: Manifest;
  readonly position: Position;
  readonly states: States;
}

/** All that an embedded job must remember. One transaction takes it from a batch to the next. */
export class Checkpoint {
  /** As it was when it was opened. */
  readonly stored: StoredManifest;
  readonly states: States;
  readonly #file: CheckpointFile;
  readonly #folder: string;
  #position: Position;
  #offsets: CheckpointTable<unknown> | undefined;

  /** A checkpoint that is new gets `manifest`. */
  static async open(folder: string | undefined, manifest: Manifest): Promise<Checkpoint> {
    const file = await openCheckpointFile(folder, async (client) => {
      for (const table of [MANIFEST, POSITION, STATES]) await table.create(client);
      await inTransaction(client, async (lease) => {
        await MANIFEST.append(client, lease, [{ json: JSON.stringify(manifest) }]);
        await POSITION.append(client, lease, [START]);
      });
    });
    try {
      return new Checkpoint(file, await contentsOf(file.client, folder ?? ''));
    } catch (error) {
      await file.close();
      return rethrowUnreadable(folder ?? '')(error);
    }
  }

  private constructor(file: CheckpointFile, { folder, manifest, position, states }: Contents) {
    this.#file = file;
    this.#folder = folder;
    this.stored = {
      manifest,
      hasBatches: position.batch >= 0,
      newestVersion: states.newestVersion(),
    };
    this.#position = position;
    this.states = states;
  }

  get position(): Position {
    return this.#position;
  }

  upgrade(manifest: Manifest): Promise<void> {
    return inTransaction(this.#file.client, ({ connection }) =>
      connection.run('UPDATE manifest SET json = $1', [JSON.stringify(manifest)]),
    );
  }

  /** Call it once the source is known to fit the manifest. */
  async openSource(source: StreamSource): Promise<SourceReader> {
    const { client } = this.#file;
    const table = (this.#offsets = new CheckpointTable('offsets', source.offsetColumns));
    // Until its first batch, a checkpoint has no offsets, and may be given another kind of source.
    if (!this.stored.hasBatches) await table.create(client);
    return source.open({
      read: () => allOf(client, table).catch(rethrowUnreadable(this.#folder)),
      commit: (update) => inTransaction(client, (lease) => this.#writeOffsets(lease, update)),
    });
  }

  /** Commits the keys that have changed, too. */
  async commit(position: Position, read: OffsetUpdate<unknown> | undefined): Promise<void> {
    const { batch, watermark, nextWatermark, staged } = position;
    this.#file.checkInPlace();
    await inTransaction(this.#file.client, async (lease) => {
      if (read) await this.#writeOffsets(lease, read);
      await this.states.write(lease, batch);
      await lease.connection.run(
        'UPDATE last_batch SET batch = $1, watermark = $2, nextWatermark = $3, staged = $4',
        [BigInt(batch), BigInt(watermark), BigInt(nextWatermark), staged],
      );
    });
    this.#position = position;
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  async #writeOffsets(
    lease: Lease,
    { offsets, replacesAll }: OffsetUpdate<unknown>,
  ): Promise<void> {
    if (replacesAll) await lease.call(() => lease.connection.run('DELETE FROM offsets'));
    await this.#offsets?.append(this.#file.client, lease, offsets);
  }
}

async function contentsOf(client: DuckClient, folder: string): Promise<Contents> {
  // The format comes first, since it says what the other tables are.
  const manifest = parseManifest((await allOf(client, MANIFEST)).at(0)?.json ?? '', folder);
  const [position] = await allOf(client, POSITION);
  return { folder, manifest, position, states: await States.load(client) };
}

async function allOf<T>(client: DuckClient, table: CheckpointTable<T>): Promise<T[]> {
  const lists: T[][] = [];
  for await (const rows of table.read(client)) lists.push(rows);
  return lists.flat();
}

function rethrowUnreadable(folder: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof QueryError ? unreadable(folder, error.issues[0].message) : error;
  };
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
