import { existsSync } from 'node:fs';
import type { DuckClient, Lease } from '../client.js';
import { NUMBER, TEXT, Table } from './table.js';

/** A file that has been read. */
export interface Offset {
  readonly file: string;
  /** Its path below the source's folder. */
  readonly name: string;
  readonly size: number;
  /** In whole milliseconds since 1970. */
  readonly modified: number;
  readonly digest: string;
}

export const OFFSETS = new Table<Offset>('offsets', {
  file: TEXT,
  name: TEXT,
  size: NUMBER,
  modified: NUMBER,
  digest: TEXT,
});

const LEAST_TO_PRUNE = 100_000;

/** The files that a job has read. Of two rows for one file, the later counts. */
export class Offsets {
  readonly #client: DuckClient;
  readonly #byFile = new Map<string, Offset>();
  readonly #contents = new Set<string>();
  #sizeWhenPruned = 0;

  static async load(client: DuckClient): Promise<Offsets> {
    const offsets = new Offsets(client);
    for await (const rows of OFFSETS.read(client)) offsets.#remember(rows);
    return offsets;
  }

  private constructor(client: DuckClient) {
    this.#client = client;
  }

  get(file: string): Offset | undefined {
    return this.#byFile.get(file);
  }

  /** Whether such a file was read when the source's folder was somewhere else. */
  hasCopyOf(offset: Offset): boolean {
    return this.#contents.has(contentOf(offset));
  }

  /** Adds to the lease's transaction. */
  async write(lease: Lease, offsets: readonly Offset[]): Promise<void> {
    await OFFSETS.append(this.#client, lease, offsets);
    this.#remember(offsets);
  }

  /** Once there are many, forgets the files that are gone, in the lease's transaction. */
  async prune(lease: Lease, least = LEAST_TO_PRUNE): Promise<void> {
    if (this.#byFile.size < Math.max(least, 2 * this.#sizeWhenPruned)) return;
    const kept = [...this.#byFile.values()].filter(({ file }) => existsSync(file));
    this.#byFile.clear();
    this.#contents.clear();
    this.#sizeWhenPruned = kept.length;
    await lease.call(() => lease.connection.run('DELETE FROM offsets'));
    await this.write(lease, kept);
  }

  #remember(offsets: readonly Offset[]): void {
    for (const offset of offsets) {
      this.#byFile.set(offset.file, offset);
      this.#contents.add(contentOf(offset));
    }
  }
}

function contentOf({ digest, name }: Offset): string {
  return `${digest} ${name}`;
}
