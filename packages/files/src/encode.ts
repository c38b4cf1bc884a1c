import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { columnsOf, type Batch } from '#encoder';
import {
  ArrowSink,
  ParquetSink,
  SNAPPY,
  csvSink,
  jsonSink,
  type Compressor,
  type Sink,
} from '#formats';
import type { StructTarget, StructType } from '#schema';
import { namingOf } from './names.js';
import type { Format, WriteOptions } from './options.js';

export interface SinkOptions extends WriteOptions {
  readonly onFormula?: (() => void) | undefined;
}

/** How the files of one write are made. */
export interface Output {
  readonly format: Format;
  readonly extension: string;
  readonly sep: string;
  readonly isGzip: boolean;
  /** JSON in one array, or Arrow with a footer. Otherwise they are streams. */
  readonly isEnclosed: boolean;
  readonly options: SinkOptions;
}

/** What a file already holds, which new rows go on from. */
export interface Continuation {
  readonly sep?: string;
  readonly newline?: string;
  readonly hasRecords?: boolean;
}

const COMPRESSORS: Readonly<Record<NonNullable<WriteOptions['compression']>, Compressor>> = {
  snappy: SNAPPY,
  none: { codec: 'UNCOMPRESSED', compress: (bytes) => bytes },
  gzip: { codec: 'GZIP', compress: (bytes) => gzipSync(bytes) },
  brotli: {
    codec: 'BROTLI',
    compress: (bytes) =>
      brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } }),
  },
};

export function outputOf(path: string, options: SinkOptions): Output {
  const naming = namingOf(path);
  const { format = naming.format, compression } = options;
  if (!format)
    throw new TypeError(`the name ${path} does not say which format to write; set format`);
  const isParquet = format === 'parquet';
  if (!isParquet && (compression === 'snappy' || compression === 'brotli')) {
    throw new TypeError(`only Parquet can be compressed with ${compression}; use gzip`);
  }
  if (naming.isGzip && !isParquet && compression === 'none')
    throw new TypeError(`${path} is named as gzip, but compression is 'none'`);
  const csvOnly = (['sep', 'header', 'nullValue', 'spreadsheet'] as const).find(
    (name) => options[name] !== undefined,
  );
  if (csvOnly && format !== 'csv' && (csvOnly !== 'spreadsheet' || options.spreadsheet)) {
    throw new TypeError(`${csvOnly} is an option for CSV, not for ${format}`);
  }
  return {
    format,
    extension: naming.format === format ? naming.extension : format,
    sep: options.sep ?? naming.sep,
    isGzip: naming.isGzip || (!isParquet && compression === 'gzip'),
    isEnclosed: format === 'json' || (format === 'arrow' && naming.extension !== 'arrows'),
    options,
  };
}

export function sinkOf(
  { format, isEnclosed, sep, options }: Output,
  schema: StructType,
  target: StructTarget,
  start: Continuation = {},
): Sink {
  switch (format) {
    case 'csv':
      return csvSink(target, { ...options, sep: start.sep ?? sep, continuedWith: start.newline });
    case 'json':
    case 'jsonl':
      return jsonSink(
        target,
        start.hasRecords ?? (isEnclosed && start.newline === undefined),
        start.hasRecords,
      );
    case 'parquet':
      return new ParquetSink(schema, COMPRESSORS[options.compression ?? 'snappy']);
    case 'arrow':
      return new ArrowSink(schema, isEnclosed);
  }
}

/** The bytes and the text of one file, in order. */
export async function* encoded(
  batches: AsyncIterable<Batch>,
  sink: Sink,
): AsyncGenerator<(Uint8Array | string)[]> {
  for await (const batch of batches) yield sink.write(columnsOf(batch));
  yield sink.end();
}
