import { brotliDecompressSync, crc32, gunzipSync } from 'node:zlib';
import { bytesOf } from '#encoder';
import { FormatError, SchemaError, ValueError, type RowsmithError } from '#errors';
import { openArrow, openArrowStream, openCsv, openJson, openParquet, type Source } from '#formats';
import type { StructTarget } from '#schema';
import type { Input } from './input.js';
import type { ReadOptions } from './options.js';

const NODE_CODECS = {
  crc32,
  GZIP: (bytes: Uint8Array, size: number) => bytesOf(gunzipSync(bytes, { maxOutputLength: size })),
  BROTLI: (bytes: Uint8Array, size: number) =>
    bytesOf(brotliDecompressSync(bytes, { maxOutputLength: size })),
};

/** Nothing, if the input is empty. A format without types of its own is read as `target`'s. */
export async function openSource(
  input: Input,
  target: StructTarget,
  options: ReadOptions,
): Promise<Source | undefined> {
  switch (input.format) {
    case undefined:
      return undefined;
    case 'csv':
      return openCsv(input.text(), target, { ...options, warn: input.warn }, input.naming.sep);
    case 'json':
    case 'jsonl':
      return openJson(input.text(), target, options, input.format === 'jsonl');
    case 'parquet':
      return openParquet(await input.randomAccess(), NODE_CODECS, options.timeZone);
    case 'arrow':
      return input.isSeekable
        ? openArrow(await input.randomAccess())
        : openArrowStream(input.bytes());
  }
}

/** Makes an error that does not say which file it is about say so. */
export function naming(file: string | undefined, error: unknown): unknown {
  const isOurs =
    error instanceof FormatError || error instanceof ValueError || error instanceof SchemaError;
  if (file === undefined || !isOurs || ('file' in error && error.file !== undefined)) return error;
  const named: RowsmithError = Object.assign(error, { file });
  const message = `${file}: ${named.message}`;
  if (named.stack !== undefined) named.stack = named.stack.replace(named.message, () => message);
  named.message = message;
  return named;
}
