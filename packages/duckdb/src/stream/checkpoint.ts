import { orNull } from '#dataset';
import { QueryError } from '#errors';
import { parseManifest, unreadable, type Manifest, type Stored } from '#stream';
import type { DuckClient, Lease } from '../client.js';
import { openFile, type CheckpointFile } from './checkpoint-file.js';
import { OFFSETS, Offsets, type Offset } from './offsets.js';
import { STATES, States } from './states.js';
import { NUMBER, TEXT, Table } from './table.js';

/** Where a job stands after a batch. */
export interface Position {
  readonly batch: number;
  /** The watermark that the batch ran with, and the one that its events have set for the next. */
  readonly watermark: number;
  readonly nextWatermark: number;
  /** The hidden folder with the batch's output, if it had any. The commit makes that count. */
  readonly staged: string | null;
}

const MANIFEST = new Table<{ json: string }>('manifest', { json: TEXT });
const POSITION = new Table<Position>('last_batch', {
  batch: NUMBER,
  watermark: NUMBER,
  nextWatermark: NUMBER,
  staged: orNull(TEXT),
});

const START: Position = { batch: -1, watermark: 0, nextWatermark: 0, staged: null };

interface Contents {
  readonly manifest: Manifest;
  readonly position: Position;
  readonly offsets: Offsets;
  readonly states: States;
}

/** All that an embedded job must remember. One transaction takes it from a batch to the next. */
export class Checkpoint {
  /** As it was when it was opened. */
  readonly stored: Stored;
  readonly offsets: Offsets;
  readonly states: States;
  readonly #file: CheckpointFile;
  #position: Position;

  /** A checkpoint that is new gets `manifest`. */
  static async open(folder: string | undefined, manifest: Manifest): Promise<Checkpoint> {
    const file = await openFile(folder, async (client) => {
      for (const table of [MANIFEST, OFFSETS, POSITION, STATES]) await table.create(client);
      await inTransaction(client, async (lease) => {
        await MANIFEST.append(client, lease, [{ json: JSON.stringify(manifest) }]);
        await POSITION.append(client, lease, [START]);
      });
    });
    try {
      return new Checkpoint(file, await contentsOf(file.client, folder ?? ''));
    } catch (error) {
      await file.close();
      throw error instanceof QueryError ? unreadable(folder ?? '', error.issues[0].message) : error;
    }
  }

  private constructor(file: CheckpointFile, { manifest, position, offsets, states }: Contents) {
    this.#file = file;
    this.stored = {
      manifest,
      hasBatches: position.batch >= 0,
      newestVersion: states.newestVersion(),
    };
    this.#position = position;
    this.offsets = offsets;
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

  /** For files whose rows earlier batches have had. */
  async recognise(offsets: readonly Offset[]): Promise<void> {
    if (offsets.length === 0) return;
    await inTransaction(this.#file.client, (lease) => this.offsets.write(lease, offsets));
  }

  /** Commits the keys that have changed, too. */
  async commit(position: Position, read: readonly Offset[]): Promise<void> {
    const { batch, watermark, nextWatermark, staged } = position;
    this.#file.checkInPlace();
    await inTransaction(this.#file.client, async (lease) => {
      if (read.length > 0) await this.offsets.prune(lease);
      await this.offsets.write(lease, read);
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
}

async function contentsOf(client: DuckClient, folder: string): Promise<Contents> {
  const all = async <T>(table: Table<T>): Promise<T[]> => {
    const lists: T[][] = [];
    for await (const rows of table.read(client)) lists.push(rows);
    return lists.flat();
  };
  // The format comes first, since it says what the other tables are.
  const manifest = parseManifest((await all(MANIFEST)).at(0)?.json ?? '', folder);
  const [position] = await all(POSITION);
  const offsets = await Offsets.load(client);
  return { manifest, position, offsets, states: await States.load(client) };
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
