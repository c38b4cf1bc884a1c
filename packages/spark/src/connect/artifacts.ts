import { crc32 } from 'node:zlib';
import type { Channel } from './channel.js';
import { SparkError } from './errors.js';

/** Stores bytes in the session. The folder that `path` starts with says what they are for. */
export async function addArtifact(channel: Channel, path: string, data: Uint8Array): Promise<void> {
  const { chunkBytes } = channel;
  const count = Math.max(1, Math.ceil(data.length / chunkBytes));
  const [first, ...rest] = Array.from({ length: count }, (_, index) => {
    const part = data.subarray(index * chunkBytes, (index + 1) * chunkBytes);
    return { chunk: { data: part, crc: BigInt(crc32(part)) } };
  });
  const begin = { name: path, size: BigInt(data.length), chunkCount: BigInt(count), ...first };
  // Spark never finishes a chunked artifact that has only its first chunk.
  const opening = count === 1 ? { batch: { artifacts: [{ name: path, ...first }] } } : { begin };
  const { artifacts } = await channel.call('addArtifacts', [opening, ...rest]);
  if (!artifacts.at(0)?.intact)
    throw new SparkError('the upload to Spark failed', `${path} arrived with the wrong checksum`);
}
