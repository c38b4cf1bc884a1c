import { columnsOf, type Batch, type Column, type EncoderCore } from '#encoder';
import { FORMATS, formatNamed, yieldIfDue } from '#formats';
import type { Compression, Format, FormatWriteOptions, FormatWriter } from '#formats';
import type { Piece, WriterSpec } from '#formats';
import { platform } from '#platform';
import { parseFileName } from '../names.js';
import type { WriteOptions } from '../options.js';

export type OutputOptions = WriteOptions & FormatWriteOptions;

/** How the files of one write are made. */
export interface FileOutput {
  readonly format: Format;
  readonly extension: string;
  /** What compresses the blocks inside a file, and whether all of it is then gzipped. */
  readonly codec: Compression;
  readonly isGzip: boolean;
  readonly options: OutputOptions;
}

/** The rows of one write. */
export interface WriteJob<T> {
  /** Made as `batchingOf` says. */
  readonly batches: AsyncIterable<Batch>;
  readonly core: EncoderCore<T>;
  readonly output: FileOutput;
}

export function outputOf(path: string, options: OutputOptions): FileOutput {
  const named = parseFileName(path);
  const format = options.format === undefined ? named.format : formatNamed(options.format);
  if (!format)
    throw new TypeError(`the name ${path} does not say which format to write; set format`);
  const { compression = format.codecs.at(0) } = options;
  const codec = format.codecs.find((one) => one === compression);
  // Other readers of a format with codecs of its own do not expect gzip around it.
  const mayGzip = format.codecs.length === 0 || named.isGzip;
  if (compression && !codec && compression !== 'none' && !(compression === 'gzip' && mayGzip)) {
    const able = titlesOf(({ codecs }) => codecs.includes(compression));
    throw new TypeError(
      format.codecs.length > 0
        ? `${format.title} has no codec ${compression}; there are ${format.codecs.join(', ')}`
        : `only ${able} can be compressed with ${compression}; use gzip`,
    );
  }
  if (named.isGzip && !codec && compression === 'none')
    throw new TypeError(`${path} is named as gzip, but compression is 'none'`);
  for (const name of FORMATS.flatMap((other) => other.options)) {
    const isSet = name === 'spreadsheet' ? options[name] : options[name] !== undefined;
    if (!isSet || format.options.includes(name)) continue;
    const able = titlesOf((other) => other.options.includes(name));
    throw new TypeError(`${name} is an option for ${able}, not for ${format.name}`);
  }
  return {
    format,
    extension: named.format === format ? named.extension : format.name,
    codec: codec ?? 'none',
    isGzip: named.isGzip || (!codec && compression === 'gzip'),
    options,
  };
}

function titlesOf(test: (format: Format) => boolean): string {
  return [...new Set(FORMATS.filter(test).map(({ title }) => title))].join(' and ');
}

type Columns = Pick<WriterSpec, 'schema' | 'target'>;

export function writerSpec(
  { options, extension, codec }: FileOutput,
  type: WriterSpec['type'] & Columns,
  role: WriterSpec['role'],
  { schema, target }: Columns = type,
): WriterSpec {
  return { type, schema, target, options, extension, role, codec, zlib: platform.zlib };
}

export async function* batchColumns(batches: AsyncIterable<Batch>): AsyncGenerator<Column> {
  for await (const batch of batches) yield columnsOf(batch);
}

/** The bytes and the text of one file, in order. */
export async function* written(
  batches: AsyncIterable<Column>,
  writer: FormatWriter,
): AsyncGenerator<Piece[], void> {
  for await (const rows of batches) {
    yield await writer.write(rows);
    await yieldIfDue();
  }
  yield await writer.end();
}

/** `written`, for a new file with all of a job's rows. */
export async function* newFile<T>(
  { batches, core, output }: WriteJob<T>,
  role: WriterSpec['role'],
): AsyncGenerator<Piece[], void> {
  const writer = await output.format.createWriter(writerSpec(output, core, role));
  yield* written(batchColumns(batches), writer);
}
