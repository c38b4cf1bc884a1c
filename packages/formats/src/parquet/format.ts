import { CODECS } from '../compression/codecs.js';
import type { FileFormat } from '../format.js';
import { textAt } from '../text/window.js';
import { openParquet } from './read.js';
import { ParquetWriter } from './write.js';

export const PARQUET: FileFormat<'parquet'> = {
  name: 'parquet',
  title: 'Parquet',
  extensions: ['parquet'],
  // A CSV header may start with these letters too, but no control character follows them there.
  hasMagic: (head) => head[4] < 0x20 && textAt(head, 0, 4) === 'PAR1',
  options: [],
  codecs: ['snappy', 'none', 'gzip', 'brotli'],
  open: async (input, _, { timeZone }) =>
    openParquet(await input.randomAccess(), input.zlib, timeZone),
  createWriter: ({ schema, codec, zlib }) => new ParquetWriter(schema, CODECS[codec], zlib),
  infer: 'declared',
  append: 'rewrite',
};
