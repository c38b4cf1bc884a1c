import { decompressLz4, decompressLz4Blocks } from '../compression/lz4.js';
import { decompressZstd } from '../compression/zstd.js';
import { snappyUncompress, type CompressionCodec } from '../hyparquet.js';
import { broken } from './broken.js';

export type Decompress = (bytes: Uint8Array, size: number) => Uint8Array;

type Decompressors = Partial<Record<CompressionCodec, Decompress>>;

/** What `node:zlib` has. The caller brings it, since this layer also runs in browsers. */
export interface Zlib extends Decompressors {
  readonly crc32: (bytes: Uint8Array) => number;
}

/** Three bytes of Snappy copy 64 at most. */
const MAX_SNAPPY_RATIO = 22;

const BUILT_IN: Decompressors = {
  UNCOMPRESSED: (bytes) => bytes,
  SNAPPY(bytes, size) {
    if (size > MAX_SNAPPY_RATIO * bytes.length)
      throw new RangeError('it cannot hold the size that it claims');
    const output = new Uint8Array(size);
    snappyUncompress(bytes, output);
    return output;
  },
  ZSTD: decompressZstd,
  LZ4_RAW: (bytes, size) => decompressLz4Blocks([bytes], size),
  LZ4: decompressOldLz4,
};

export function decompressor(codec: CompressionCodec, extra: Decompressors): Decompress {
  const decompress = BUILT_IN[codec] ?? extra[codec];
  if (!decompress) throw broken(`it is compressed with ${codec}, which rowsmith cannot read`);
  return (bytes, size) => {
    const output = size === 0 ? bytes.subarray(0, 0) : decompress(bytes, size);
    if (output.length !== size)
      throw new RangeError(`it holds ${output.length} bytes, not ${size}`);
    return output;
  };
}

/** Writers disagreed on what this codec is: Hadoop's blocks, each after its two sizes; a frame; or one block. */
function decompressOldLz4(bytes: Uint8Array, size: number): Uint8Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const blocks: Uint8Array[] = [];
  let [at, total] = [0, 0];
  while (at + 8 <= bytes.length) {
    total += view.getUint32(at);
    blocks.push(bytes.subarray(at + 8, (at += 8 + view.getUint32(at + 4))));
  }
  if (at === bytes.length && total === size) return decompressLz4Blocks(blocks, size);
  return bytes[0] === 0x04 && bytes[1] === 0x22
    ? decompressLz4(bytes, size)
    : decompressLz4Blocks([bytes], size);
}
