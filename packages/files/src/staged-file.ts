import { appendFile, open } from 'node:fs/promises';
import { Gzip } from './gzip.js';

const BUFFER_SIZE = 2 ** 20;

/** A file that is written under a name which no reader looks at. It holds no descriptor between writes. */
export class StagedFile {
  readonly path: string;
  readonly #gzip: Gzip | undefined;
  readonly #mode: number | undefined;
  #pieces: Uint8Array[] = [];
  #size = 0;

  /** With a `mode`, the file is private until it is closed. */
  constructor(path: string, isGzip: boolean, mode?: number) {
    this.#mode = mode;
    this.path = path;
    this.#gzip = isGzip ? new Gzip() : undefined;
  }

  async write(pieces: readonly (Uint8Array | string)[]): Promise<void> {
    for (const piece of pieces) {
      const bytes = typeof piece === 'string' ? Buffer.from(piece) : piece;
      this.#pieces.push(bytes);
      this.#size += bytes.length;
    }
    if (this.#size >= BUFFER_SIZE)
      await appendFile(this.path, this.#take(), { mode: this.#mode && 0o600 });
  }

  /** Puts all of it on the disk, so that a rename after this is safe from a crash. */
  async close(): Promise<void> {
    const handle = await open(this.path, 'a', this.#mode && 0o600);
    try {
      await handle.appendFile(Buffer.concat([this.#take(), ...(this.#gzip?.end() ?? [])]));
      if (this.#mode !== undefined) await handle.chmod(this.#mode);
      await handle.sync();
    } finally {
      await handle.close();
    }
  }

  #take(): Uint8Array {
    const bytes = Buffer.concat(this.#pieces);
    this.#pieces = [];
    this.#size = 0;
    return this.#gzip ? Buffer.concat(this.#gzip.write(bytes)) : bytes;
  }
}
