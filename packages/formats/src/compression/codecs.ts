import { bytesOf } from '#encoder';
import { snappyCompress, snappyUncompress, type CompressionCodec } from '../hyparquet.js';
import { decompressHadoopLz4, decompressLz4Blocks } from './lz4.js';
import { zstdCompressor } from './zstd-compressor.js';
import { decompressZstd } from './zstd.js';

/** What is needed of `node:zlib`. The caller brings it, since this layer also runs in browsers. */
export interface Zlib {
  readonly constants: { readonly BROTLI_PARAM_QUALITY: number };
  crc32(bytes: Uint8Array, start?: number): number;
  gzipSync(bytes: Uint8Array): Uint8Array;
  gunzipSync(bytes: Uint8Array, options: { maxOutputLength: number }): Uint8Array;
  deflateRawSync(bytes: Uint8Array): Uint8Array;
  /** It ignores what follows the last block. */
  inflateRawSync(bytes: Uint8Array, options: { maxOutputLength: number }): Uint8Array;
  brotliCompressSync(bytes: Uint8Array, options: { params: Record<number, number> }): Uint8Array;
  brotliDecompressSync(bytes: Uint8Array, options: { maxOutputLength: number }): Uint8Array;
}

/** Compresses the blocks inside a file. */
export interface BlockCodec {
  /** Absent if Parquet lacks it. */
  readonly parquetName?: CompressionCodec;
  /** Allocates no more than the `size` that the file claims. */
  decompress(bytes: Uint8Array, size: number, zlib: Zlib): Uint8Array;
  /** It may have to load a library first. */
  compressor?(zlib: Zlib): Compress | Promise<Compress>;
}

export type Compress = (bytes: Uint8Array) => Uint8Array;

/** Three bytes of Snappy copy 64 at most. */
const MAX_SNAPPY_RATIO = 22;

export const CODECS = {
  none: {
    parquetName: 'UNCOMPRESSED',
    decompress: (bytes) => bytes,
    compressor: (): Compress => (bytes) => bytes,
  },
  gzip: {
    parquetName: 'GZIP',
    decompress: (bytes, size, zlib) => bytesOf(zlib.gunzipSync(bytes, { maxOutputLength: size })),
    compressor:
      (zlib): Compress =>
      (bytes) =>
        zlib.gzipSync(bytes),
  },
  deflate: {
    decompress: (bytes, size, zlib) =>
      bytesOf(zlib.inflateRawSync(bytes, { maxOutputLength: size })),
    compressor:
      (zlib): Compress =>
      (bytes) =>
        zlib.deflateRawSync(bytes),
  },
  snappy: {
    parquetName: 'SNAPPY',
    decompress(bytes, size) {
      if (size > MAX_SNAPPY_RATIO * bytes.length)
        throw new RangeError('it cannot hold the size that it claims');
      const output = new Uint8Array(size);
      snappyUncompress(bytes, output);
      return output;
    },
    compressor: (): Compress => snappyCompress,
  },
  brotli: {
    parquetName: 'BROTLI',
    decompress: (bytes, size, zlib) =>
      bytesOf(zlib.brotliDecompressSync(bytes, { maxOutputLength: size })),
    compressor:
      (zlib): Compress =>
      (bytes) =>
        zlib.brotliCompressSync(bytes, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 5 } }),
  },
  zstd: { parquetName: 'ZSTD', decompress: decompressZstd, compressor: zstdCompressor },
  lz4: { parquetName: 'LZ4_RAW', decompress: (bytes, size) => decompressLz4Blocks([bytes], size) },
  hadoopLz4: { parquetName: 'LZ4', decompress: decompressHadoopLz4 },
} as const satisfies Record<string, BlockCodec>;

type Codecs = typeof CODECS;

/** The codecs that can also compress. */
export type Compression = {
  [Name in keyof Codecs]: Codecs[Name] extends { compressor: unknown } ? Name : never;
}[keyof Codecs];

export const COMPRESSIONS = Object.entries(CODECS).flatMap(([name, codec]) =>
  'compressor' in codec ? [name as Compression] : [],
);
