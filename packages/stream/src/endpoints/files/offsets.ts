import type { OffsetUpdate } from '../../source.js';

/** A file that has been read. */
export interface FileOffset {
  readonly file: string;
  /** Its path below the source's folder. */
  readonly name: string;
  readonly size: number;
  /** In whole milliseconds since 1970. */
  readonly modified: number;
  readonly digest: string;
}

export const OFFSET_COLUMNS = {
  file: { kind: 'string' },
  name: { kind: 'string' },
  size: { kind: 'safeInt' },
  modified: { kind: 'safeInt' },
  digest: { kind: 'string' },
} as const;

/** False only of a file that is known to be gone. */
export type Exists = (file: string) => boolean;

const LEAST_TO_PRUNE = 100_000;

/** The files that a job has read. Of two offsets for one file, the later counts. */
export class FileOffsets {
  readonly #byFile = new Map<string, FileOffset>();
  readonly #contents = new Set<string>();
  #sizeWhenPruned = 0;

  constructor(stored: readonly FileOffset[]) {
    this.add(stored);
  }

  get(file: string): FileOffset | undefined {
    return this.#byFile.get(file);
  }

  /** Whether such a file was read when the source's folder was somewhere else. */
  hasCopyOf(offset: FileOffset): boolean {
    return this.#contents.has(contentOf(offset));
  }

  add(offsets: readonly FileOffset[]): OffsetUpdate<FileOffset> {
    for (const offset of offsets) {
      this.#byFile.set(offset.file, offset);
      this.#contents.add(contentOf(offset));
    }
    return { offsets };
  }

  /** `add`, which first forgets the files that are gone, once there are many. */
  advance(
    read: readonly FileOffset[],
    exists: Exists,
    least = LEAST_TO_PRUNE,
  ): OffsetUpdate<FileOffset> {
    if (this.#byFile.size < Math.max(least, 2 * this.#sizeWhenPruned)) return this.add(read);
    const kept = [...this.#byFile.values()].filter(({ file }) => exists(file));
    this.#byFile.clear();
    this.#contents.clear();
    this.#sizeWhenPruned = kept.length;
    return { ...this.add([...kept, ...read]), replacesAll: true };
  }
}

function contentOf({ digest, name }: FileOffset): string {
  return `${digest} ${name}`;
}
