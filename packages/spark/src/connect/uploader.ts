import { createHash } from 'node:crypto';
import { formatSchema, type StructType } from '#schema';
import { addArtifact } from './artifacts.js';
import type { Channel } from './channel.js';
import { SparkError } from './errors.js';
import type { Relation } from './messages.js';

const CONTINUATION = -1;
const DICTIONARY_BATCH = 2;

export type ArrowStreams = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** Turns local data into relations. What it sends stays on the server until the session ends. */
export class Uploader {
  readonly #channel: Channel;
  readonly #blocks = new Map<string, Promise<void>>();

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  async upload(streams: ArrowStreams, type: StructType): Promise<Relation> {
    const schema = formatSchema(type, 'json');
    const dataHashes: string[] = [];
    let inline: Uint8Array | undefined;
    for await (const stream of streams) {
      if (hasDictionary(stream)) {
        const message = 'Spark would read a dictionary-encoded column as its indexes';
        throw new SparkError('the upload to Spark failed', message);
      }
      // Data that fits one message travels inside each plan that uses it.
      if (!inline && dataHashes.length === 0 && stream.length <= this.#channel.chunkBytes) {
        inline = Uint8Array.from(stream);
        continue;
      }
      if (inline) dataHashes.push(await this.#cache(inline));
      inline = undefined;
      dataHashes.push(await this.#cache(stream));
    }
    if (dataHashes.length === 0) return { local: { data: inline, schema } };
    return { cachedChunks: { dataHashes, schemaHash: await this.#cache(Buffer.from(schema)) } };
  }

  /** Sends each distinct block once, and gives the hash that names it. */
  async #cache(block: Uint8Array): Promise<string> {
    const hash = createHash('sha256').update(block).digest('hex');
    const sending = this.#blocks.get(hash) ?? addArtifact(this.#channel, `cache/${hash}`, block);
    this.#blocks.set(hash, sending);
    try {
      await sending;
    } catch (error) {
      this.#blocks.delete(hash);
      throw error;
    }
    return hash;
  }
}

/** A stream's dictionaries follow its schema, so the type of its second message tells. */
function hasDictionary(stream: Uint8Array): boolean {
  const view = new DataView(stream.buffer, stream.byteOffset, stream.length);
  if (stream.length < 8 || view.getInt32(0, true) !== CONTINUATION)
    throw new SparkError('the upload to Spark failed', 'the bytes are not an Arrow IPC stream');
  const start = 8 + view.getInt32(4, true) + 8;
  if (start >= stream.length) return false;
  const table = start + view.getUint32(start, true);
  const vtable = table - view.getInt32(table, true);
  // The vtable's entries are its size, the table's size, and the offsets of `version` and the type.
  return view.getUint8(table + view.getUint16(vtable + 6, true)) === DICTIONARY_BATCH;
}
