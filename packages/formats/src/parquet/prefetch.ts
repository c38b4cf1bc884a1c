import { concatBytes } from '../column-ops.js';
import type { RandomAccess } from '../format.js';

export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** Gives the bytes of one column chunk. Each call starts where the last one ended. */
export type ReadRange = RandomAccess['read'];

const MAX_REQUESTS = 8;
const MAX_REQUEST_SIZE = 2 ** 23;

/** No request is made ahead of need while this much is held. */
const READ_AHEAD = 2 ** 25;

/** A row group's chunks are read side by side, so each holds a block. They share this much, by their sizes. */
const BLOCKS_SIZE = 2 ** 24;
const LEAST_BLOCK_SIZE = 2 ** 18;

/** Bytes that nobody needs are fetched, up to this many, if that saves a request. */
const MAX_GAP = 2 ** 15;

/** How much of a file's end is expected to hold its footer, which grows with the file. */
const TAIL = { share: 1 / 256, least: 2 ** 16, most: 2 ** 20 };

/** Fetches the end of a file in one request, and gives a file that never asks for it again. */
export async function withTail(file: RandomAccess): Promise<RandomAccess> {
  const { size } = file;
  const wanted = Math.min(Math.max(Math.ceil(size * TAIL.share), TAIL.least), TAIL.most);
  const first = Math.max(0, size - wanted);
  const tail = await file.read(first, size);
  return {
    size,
    isRemote: true,
    async read(start, end) {
      if (end <= first) return file.read(start, end);
      const known = tail.subarray(Math.max(0, start - first), end - first);
      return start >= first ? known : concatBytes([await file.read(start, first), known]);
    },
  };
}

interface Request {
  readonly start: number;
  end: number;
  /** When it is first needed: the number of a row group, plus the share of that which is read. */
  due: number;
  /** How many of its blocks are still needed. */
  users: number;
  bytes?: Promise<Uint8Array> | undefined;
}

/** A chunk, or a part of a large one. */
interface Block extends ByteRange {
  readonly request: Request;
}

/** Fetches column chunks ahead of their reader, in few requests, and in bounded memory. */
export class Prefetcher {
  readonly #file: RandomAccess;
  /** For each chunk of each row group, the blocks that are still needed. */
  readonly #blocks: Block[][][];
  /** Those that may be made ahead of need, with the most urgent last. */
  #waiting: Request[] = [];
  #running = 0;
  #heldSize = 0;

  /** `groups` has the chunks that will be read, of each row group in turn. */
  constructor(file: RandomAccess, groups: readonly (readonly ByteRange[])[]) {
    this.#file = file;
    this.#blocks = groups.map((chunks) => chunks.map(() => []));
    const chunks = groups.flatMap((ranges, group) => {
      const size = ranges.reduce((sum, { start, end }) => sum + end - start, 0);
      const cuts = Math.ceil(size / BLOCKS_SIZE) || 1;
      return ranges.map(({ start, end }, at) => {
        const share = Math.max(Math.ceil((end - start) / cuts), LEAST_BLOCK_SIZE);
        return { start, end, group, at, blockSize: Math.min(share, MAX_REQUEST_SIZE) };
      });
    });

    /** The last request, if it has only whole chunks. A larger one would keep it in memory. */
    let open: Request | undefined;
    for (const { start, end, group, at, blockSize } of chunks.sort((a, b) => a.start - b.start)) {
      const blocks = this.#blocks[group][at];
      const isWhole = end - start <= blockSize;
      if (open && isWhole && start - open.end <= MAX_GAP && end - open.start <= MAX_REQUEST_SIZE) {
        open.end = Math.max(open.end, end);
        open.due = Math.min(open.due, group);
        open.users++;
        blocks.push({ start, end, request: open });
        continue;
      }
      for (let from = start; from < end; from += blockSize) {
        const range = { start: from, end: Math.min(end, from + blockSize) };
        const request = { ...range, due: group + (from - start) / (end - start), users: 1 };
        this.#waiting.push(request);
        blocks.push({ ...range, request });
      }
      open = isWhole ? blocks.at(0)?.request : undefined;
    }
    this.#waiting.sort((a, b) => a.due - b.due).reverse();
  }

  /** Reads of all chunks must take turns. */
  readerOf(group: number, chunk: number): ReadRange {
    const blocks = this.#blocks[group][chunk];
    return async (start, end) => {
      const parts: Uint8Array[] = [];
      for (let from = start; from < end;) {
        const [{ request, end: blockEnd }] = blocks;
        const fetching = this.#fetch(request);
        this.#readAhead();
        const to = Math.min(end, blockEnd);
        parts.push((await fetching).subarray(from - request.start, to - request.start));
        if (to === blockEnd) this.#release(blocks.splice(0, 1));
        from = to;
      }
      return parts.length === 1 ? parts[0] : concatBytes(parts);
    };
  }

  /** Lets go of what a row group's chunks have after their last pages. */
  endGroup(group: number): void {
    this.#release(this.#blocks[group].flatMap((blocks) => blocks.splice(0)));
  }

  /** Makes no more requests ahead of need. Those that are under way end unheeded. */
  stop(): void {
    this.#waiting = [];
  }

  #readAhead(): void {
    // One request is kept for a read that cannot wait.
    while (this.#running < MAX_REQUESTS - 1 && this.#heldSize < READ_AHEAD) {
      const request = this.#waiting.pop();
      if (!request) return;
      if (request.users > 0) void this.#fetch(request);
    }
  }

  #fetch(request: Request): Promise<Uint8Array> {
    if (request.bytes) return request.bytes;
    request.bytes = this.#request(request);
    // A failure is reported to the read that needs these bytes, if one comes.
    request.bytes.then(
      () => this.#readAhead(),
      () => this.stop(),
    );
    return request.bytes;
  }

  async #request({ start, end }: ByteRange): Promise<Uint8Array> {
    this.#heldSize += end - start;
    this.#running++;
    try {
      return await this.#file.read(start, end);
    } finally {
      this.#running--;
    }
  }

  #release(blocks: readonly Block[]): void {
    for (const { request } of blocks) {
      if (--request.users > 0 || !request.bytes) continue;
      request.bytes = undefined;
      this.#heldSize -= request.end - request.start;
    }
    this.#readAhead();
  }
}
