import { orNull } from '#dataset';
import type { KeyState, StoredState } from '#stream';
import type { DuckClient, Lease } from '../client.js';
import { BYTES, NUMBER, TEXT, CheckpointTable } from './table.js';

interface Change {
  readonly batch: number;
  readonly key: string;
  readonly version: number | null;
  readonly state: Uint8Array | null;
  readonly timeout: number | null;
}

/** Bytes are kept as Latin-1 text, which takes a fraction of the room of an array for each key. */
interface Entry {
  readonly version: number | null;
  readonly state: string;
  readonly timeout: number | null;
}

export const STATES = new CheckpointTable<Change>('states', {
  batch: NUMBER,
  key: TEXT,
  version: orNull(NUMBER),
  state: orNull(BYTES),
  timeout: orNull(NUMBER),
});

const CURRENT = `
  FROM states SEMI JOIN (SELECT key, max(batch) AS batch FROM states GROUP BY key) USING (key, batch)
  WHERE state IS NOT NULL OR timeout IS NOT NULL`;

/** What a row takes besides its key and its state, roughly. */
const ROW_BYTES = 32;
const LEAST_BYTES_TO_COMPACT = 2 ** 24;

/**
 * Every key's state, in memory, over a table that only grows by each batch's changes. So a batch
 * costs the same however many keys are held, which would not be so with updates in place.
 */
export class States {
  readonly #client: DuckClient;
  readonly #entries = new Map<string, Entry>();
  readonly #changed = new Set<string>();
  #liveBytes = 0;
  #tableBytes = 0;
  /** No key has a timeout before this. */
  #firedUpTo = 0;

  static async load(client: DuckClient): Promise<States> {
    const states = new States(client);
    for await (const rows of STATES.read(client, CURRENT)) {
      for (const { key, version, state, timeout } of rows)
        states.#put(key, { version, state: textOf(state), timeout });
    }
    const sql = `SELECT sum(${ROW_BYTES} + length(key) + coalesce(octet_length(state), 0)) FROM states`;
    states.#tableBytes = Number((await client.rows({ sql, parameters: [] }))[0][0]);
    return states;
  }

  private constructor(client: DuckClient) {
    this.#client = client;
  }

  get size(): number {
    return this.#entries.size;
  }

  keys(): Iterable<string> {
    return this.#entries.keys();
  }

  newestVersion(): number {
    let newest = -1;
    for (const { version } of this.#entries.values()) newest = Math.max(newest, version ?? -1);
    return newest;
  }

  get(key: string): StoredState | undefined {
    const { version = null, state = '' } = this.#entries.get(key) ?? {};
    return version === null ? undefined : { version, bytes: Buffer.from(state, 'latin1') };
  }

  /** A batch that fails ends its job, so this never has to be undone. */
  set(key: string, { state, timeout }: KeyState): void {
    const before = this.#entries.get(key);
    const entry = {
      version: state?.version ?? null,
      state: textOf(state?.bytes),
      timeout: timeout ?? null,
    };
    const after = state || timeout !== undefined ? entry : undefined;
    if (isSame(before, after)) return;
    this.#put(key, after);
    this.#changed.add(key);
  }

  /** The keys whose timeouts are before `time`, earliest first. Each is given once. */
  async takeDue(time: number): Promise<Set<string>> {
    if (time <= this.#firedUpTo) return new Set();
    // The table finds these at once, since its rows are nearly in the order of their timeouts.
    const sql = `
      SELECT * REPLACE (NULL::BLOB AS state) FROM states
      WHERE timeout >= ${this.#firedUpTo} AND timeout < ${time} ORDER BY timeout, key`;
    const due = new Set<string>();
    for await (const rows of STATES.read(this.#client, sql)) {
      for (const { key, timeout } of rows)
        if (this.#entries.get(key)?.timeout === timeout) due.add(key);
    }
    this.#firedUpTo = time;
    return due;
  }

  /** Adds the changes since the last call to the lease's transaction. */
  async write(lease: Lease, batch: number): Promise<void> {
    await STATES.append(this.#client, lease, this.#changes(batch));
    this.#changed.clear();
  }

  /** Drops the rows that later ones have replaced, once they are most of the table. */
  async compact(): Promise<void> {
    if (this.#tableBytes < Math.max(2 * this.#liveBytes, LEAST_BYTES_TO_COMPACT)) return;
    await this.#client.run(`CREATE OR REPLACE TABLE states AS ${CURRENT} ORDER BY timeout`);
    this.#tableBytes = this.#liveBytes;
  }

  *#changes(batch: number): Generator<Change> {
    for (const key of this.#changed) {
      const entry = this.#entries.get(key);
      const { version = null, timeout = null } = entry ?? {};
      this.#tableBytes += sizeOf(key, entry);
      yield { batch, key, version, state: this.get(key)?.bytes ?? null, timeout };
    }
  }

  #put(key: string, entry: Entry | undefined): void {
    const before = this.#entries.get(key);
    this.#liveBytes += (entry ? sizeOf(key, entry) : 0) - (before ? sizeOf(key, before) : 0);
    if (entry) this.#entries.set(key, entry);
    else this.#entries.delete(key);
  }
}

function textOf(bytes: Uint8Array | null | undefined): string {
  return bytes ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1') : '';
}

function sizeOf(key: string, entry: Entry | undefined): number {
  return ROW_BYTES + key.length + (entry?.state.length ?? 0);
}

function isSame(a: Entry | undefined, b: Entry | undefined): boolean {
  return a?.version === b?.version && a?.timeout === b?.timeout && a?.state === b?.state;
}
