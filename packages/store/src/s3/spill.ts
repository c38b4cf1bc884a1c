import { open, rm, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readRange } from '../local/open.js';
import type { SpillFile } from '../store.js';

/** A local file that loses its name as soon as it is open, so that not even a kill leaves it behind. */
export class TemporaryFile implements SpillFile {
  #handle: FileHandle | undefined;

  async append(pieces: Iterable<Uint8Array>): Promise<void> {
    const handle = await this.#open();
    for (const piece of pieces) await handle.appendFile(piece);
  }

  async open(): ReturnType<SpillFile['open']> {
    const handle = await this.#open();
    return { read: (start, end) => readRange(handle, start, end), close: () => this.close() };
  }

  async close(): Promise<void> {
    await this.#handle?.close();
  }

  async #open(): Promise<FileHandle> {
    if (this.#handle) return this.#handle;
    const path = join(tmpdir(), `rowsmith-${crypto.randomUUID()}`);
    this.#handle = await open(path, 'ax+', 0o600);
    await rm(path);
    return this.#handle;
  }
}
