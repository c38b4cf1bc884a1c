// The frame of a container file: a header, and then blocks that each end with its sync marker.
import { Fault, decodeUtf8 } from '#encoder';
import { concatBytes } from '../column-ops.js';
import { badAvro } from './errors.js';
import { avroInput as input } from './input.js';

export const MAGIC = Uint8Array.of(0x4f, 0x62, 0x6a, 1);
export const SYNC_SIZE = 16;
export const MAX_BLOCK_SIZE = 2 ** 30;

/** How many items that take no bytes each block adds to what its file may claim. */
export const UNBACKED_PER_BLOCK = 8192;

const MAX_HEADER_SIZE = 2 ** 26;

export interface Block {
  readonly count: number;
  /** As they are stored. */
  readonly bytes: Uint8Array;
}

export function isAvro(head: Uint8Array): boolean {
  return MAGIC.every((byte, at) => head[at] === byte);
}

/** Holds one block at a time, and only the bytes that have come, whatever size the block claims. */
export class ContainerReader {
  readonly #chunks: AsyncIterator<Uint8Array>;
  #bytes: Uint8Array = new Uint8Array(0);
  #sync: Uint8Array = new Uint8Array(0);
  /** How many bytes the next block has, where that is known. */
  #needed = 0;

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** The metadata that is text. */
  async header(): Promise<Map<string, string>> {
    await this.#fill(MAGIC.length);
    if (!isAvro(this.#bytes)) {
      const remedy = 'read a single message with avroCodec';
      throw badAvro(`it does not start as a container file does; ${remedy}`);
    }
    for (;;) {
      const metadata = this.#parse('its header', () => this.#metadata());
      if (metadata) return metadata;
      const { length } = this.#bytes;
      if (length > MAX_HEADER_SIZE) throw badAvro('its header is over 64 MiB', 'limit');
      // A long header is parsed again only when it has grown by half.
      await this.#fill(length < 2 ** 16 ? length + 1 : 1.5 * length);
      if (this.#bytes.length === length) throw badAvro('it ends in its header', 'truncated');
    }
  }

  /** The next block, if all of it has come. */
  readyBlock(): Block | undefined {
    return this.#bytes.length === 0 ? undefined : this.#parse('a block', () => this.#block());
  }

  /** Nothing, at the end of the file. */
  async block(): Promise<Block | undefined> {
    for (;;) {
      this.#needed = 0;
      const block = this.readyBlock();
      if (block) return block;
      const { length } = this.#bytes;
      await this.#fill(Math.max(length + 1, this.#needed));
      if (this.#bytes.length === 0) return undefined;
      if (this.#bytes.length === length) throw badAvro('it ends within a block', 'truncated');
    }
  }

  #metadata(): Map<string, string> {
    const metadata = new Map<string, string>();
    const text = (): string | undefined =>
      decodeUtf8(input.bytes.subarray(input.span(), input.position));
    input.take(MAGIC.length);
    for (let count = input.count(2); count > 0; count = input.count(2)) {
      for (; count > 0; count--) {
        const [key, value] = [text(), text()];
        if ((key === 'avro.schema' || key === 'avro.codec') && value === undefined)
          throw badAvro(`its ${key} is not UTF-8`);
        if (key !== undefined && value !== undefined) metadata.set(key, value);
      }
    }
    this.#sync = new Uint8Array(input.bytes.subarray(input.take(SYNC_SIZE), input.position));
    return metadata;
  }

  #block(): Block {
    const [count, size] = [input.number(), input.number()];
    if (count < 0 || size < 0) throw badAvro(`a block claims ${count} rows in ${size} bytes`);
    if (size > MAX_BLOCK_SIZE) throw badAvro(`a block claims ${size} bytes, over 1 GiB`, 'limit');
    this.#needed = input.position + size + SYNC_SIZE;
    const start = input.take(size + SYNC_SIZE);
    if (this.#sync.some((byte, at) => input.bytes[start + size + at] !== byte))
      throw badAvro("a block does not end with the file's sync marker");
    return { count, bytes: input.bytes.subarray(start, start + size) };
  }

  /** Takes what `read` reads. Nothing, if it needs more bytes than have come. */
  #parse<T>(what: string, read: () => T): T | undefined {
    try {
      const result = input.over(this.#bytes, read);
      this.#bytes = this.#bytes.subarray(result.position);
      return result.value;
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
      const [{ code, message }] = thrown.issues;
      if (code === 'truncated') return undefined;
      throw badAvro(`${what} is corrupt: ${message}`);
    }
  }

  /** Stops short at the end of the file. */
  async #fill(size: number): Promise<void> {
    const parts = this.#bytes.length === 0 ? [] : [this.#bytes];
    for (let held = this.#bytes.length; held < size;) {
      const next = await this.#chunks.next();
      if (next.done) break;
      parts.push(next.value);
      held += next.value.length;
    }
    this.#bytes = parts.length === 1 ? parts[0] : concatBytes(parts);
  }
}
