import { CODECS } from '../compression/codecs.js';
import type { FileFormat } from '../format.js';
import { textAt } from '../text/window.js';
import { openParquet } from './read.js';
import type { PageCodec } from './write-chunk.js';
import { ParquetWriter } from './write.js';

const PARQUET_CODECS = ['snappy', 'none', 'gzip', 'brotli', 'zstd'] as const;

export const PARQUET: FileFormat<'parquet'> = {
  name: 'parquet',
  title: 'Parquet',
  extensions: ['parquet'],
  // A CSV header may start with these letters too, but no control character follows them there.
  hasMagic: (head) => head[4] < 0x20 && textAt(head, 0, 4) === 'PAR1',
  options: ['rowGroupSize'],
  codecs: PARQUET_CODECS,
  open: async (input, _, { timeZone }) =>
    openParquet(await input.randomAccess(), input.zlib, timeZone),
  async createWriter({ schema, options, codec, zlib }) {
    const pageCodec: PageCodec = {
      name: CODECS[codec as (typeof PARQUET_CODECS)[number]].parquetName,
      compress: await CODECS[codec].compressor(zlib),
      crc32: (bytes) => zlib.crc32(bytes),
    };
    return new ParquetWriter(schema, pageCodec, options.rowGroupSize);
  },
  infer: 'declared',
  append: 'rewrite',
};
