import { bytesOf } from '#encoder';
import { RowsmithError, describeValue } from '#errors';
import { concatBytes, viewOf } from '../column-ops.js';
import { CODECS, type Compress, type Zlib } from '../compression/codecs.js';
import { decompressZstdUpTo } from '../compression/zstd.js';
import { badAvro } from './errors.js';

/** A compressed block does not say what it holds, so this bounds what a small file can ask for. */
export const MAX_UNPACKED_SIZE = 2 ** 28;

interface AvroCodec {
  /** In a file's header. */
  readonly name: string;
  readonly decompress: (bytes: Uint8Array, zlib: Zlib) => Uint8Array;
}

/** By the name of the option, the default first. */
export const AVRO_CODECS = {
  snappy: { name: 'snappy', decompress: decompressSnappy },
  none: { name: 'null', decompress: (bytes) => bytes },
  deflate: {
    name: 'deflate',
    decompress: (bytes, zlib) => CODECS.deflate.decompress(bytes, MAX_UNPACKED_SIZE, zlib),
  },
  zstd: { name: 'zstandard', decompress: (bytes) => decompressZstdUpTo(bytes, MAX_UNPACKED_SIZE) },
} as const satisfies Record<string, AvroCodec>;

export type AvroCompression = keyof typeof AVRO_CODECS;

export async function compressorOf(codec: AvroCompression, zlib: Zlib): Promise<Compress> {
  const compress = await CODECS[codec].compressor(zlib);
  if (codec !== 'snappy') return compress;
  return (bytes) => {
    const checksum = bytesOf(Uint32Array.of(zlib.crc32(bytes))).reverse();
    return concatBytes([compress(bytes), checksum]);
  };
}

export function decompressorOf(name: string, zlib: Zlib): (bytes: Uint8Array) => Uint8Array {
  const codecs = Object.values<AvroCodec>(AVRO_CODECS);
  const codec = codecs.find((one) => one.name === name);
  if (!codec) {
    const known = codecs.map((one) => one.name).join(', ');
    const message = `its codec is ${describeValue(name)}; write it again with one of ${known}`;
    throw badAvro(message, 'unsupported_type');
  }
  return (bytes) => {
    try {
      return codec.decompress(bytes, zlib);
    } catch (error) {
      if (error instanceof RowsmithError) throw error;
      const { message, code } = error as Error & { code?: string };
      throw code === 'ERR_BUFFER_TOO_LARGE'
        ? tooLarge()
        : badAvro(`a block's ${name} is corrupt (${message})`);
    }
  };
}

function tooLarge(): Error {
  return badAvro('a block holds over 256 MiB; write it again in smaller blocks', 'limit');
}

/** Snappy starts with the size of what it holds, and Avro adds the CRC-32 of that. */
function decompressSnappy(bytes: Uint8Array, zlib: Zlib): Uint8Array {
  if (bytes.length < 5) throw new RangeError('it is too short for its checksum');
  let size = 0;
  for (let at = 0; at < 5 && (at === 0 || bytes[at - 1] > 0x7f); at++)
    size += (bytes[at] & 0x7f) * 128 ** at;
  if (size > MAX_UNPACKED_SIZE) throw tooLarge();
  const block = CODECS.snappy.decompress(bytes.subarray(0, -4), size);
  if (zlib.crc32(block) === viewOf(bytes).getUint32(bytes.length - 4)) return block;
  throw badAvro("a block's checksum does not match its bytes");
}
