import type { EncoderCore } from '#encoder';
import { SchemaError, type Path } from '#errors';
import type { FileOutput } from '#files';
import { avroSchemaOf, defaultSeparator, type FormatName } from '#formats';
import { isAtomTarget, partsOf, type Target } from '#schema';
import { unsupported } from './unsupported.js';

/** One of Spark's own writers, set so that `readRows` reads the same values back. */
interface SparkWriter {
  readonly format: string;
  readonly options: Record<string, string>;
  /** Spark is given each cell as rowsmith spells it. */
  readonly takesText?: boolean;
}

/** Throws if Spark cannot write the type in its format. `keys` are the columns that name folders. */
type WriterOf = (
  output: FileOutput,
  core: EncoderCore<unknown>,
  keys: readonly number[],
) => SparkWriter;

export const ROW_GROUP_LIMIT = 'parquet.block.row.count.limit';

export const WRITERS: Record<FormatName, WriterOf> = {
  csv({ extension, options }) {
    const { sep = defaultSeparator(extension), header = true, nullValue = '' } = options;
    if (options.spreadsheet)
      throw unsupported('spreadsheet', 'collect the rows, and use writeRows');
    const keepSpaces = { ignoreLeadingWhiteSpace: 'false', ignoreTrailingWhiteSpace: 'false' };
    return {
      format: 'csv',
      options: { escape: '"', ...keepSpaces, sep, nullValue, header: String(header) },
      takesText: true,
    };
  },
  json: jsonWriter,
  jsonl: jsonWriter,
  parquet({ options: { rowGroupSize } }) {
    if (rowGroupSize === undefined) return { format: 'parquet', options: {} };
    // Java reads it as an int.
    const limit = String(Math.min(rowGroupSize, 2 ** 31 - 1));
    return { format: 'parquet', options: { [ROW_GROUP_LIMIT]: limit } };
  },
  arrow() {
    throw unsupported("format: 'arrow'", 'it has no such writer; use Parquet');
  },
  avro({ codec, isGzip }, core, keys) {
    if (isGzip) throw unsupported("compression: 'gzip' for Avro", "use 'deflate'");
    const kept = [...core.schema.fields.keys()].filter((at) => !keys.includes(at));
    for (const { label, target } of kept.map((at) => core.target.fields[at]))
      checkAvro(target, [label]);
    const columns = kept.map((at) => core.schema.fields[at].name);
    return {
      // The short name needs a package that Spark does not come with.
      format: 'org.apache.spark.sql.avro.AvroFileFormat',
      options: {
        compression: AVRO_CODECS[codec] ?? codec,
        // Its own schema would have no enums, and would make a TINYINT an INT.
        avroSchema: JSON.stringify(avroSchemaOf(core, { columns, unions: 'none' })),
      },
    };
  },
};

const AVRO_CODECS: Partial<Record<string, string>> = { none: 'uncompressed', zstd: 'zstandard' };

function checkAvro(target: Target, path: Path): void {
  if (target.kind === 'map' && target.key.kind !== 'string') {
    throw new SchemaError(
      'Spark cannot write this type as Avro',
      [{ code: 'unsupported_type', path, message: "a map's keys must be text" }],
      { remedies: ['Write Parquet.'] },
    );
  }
  for (const part of partsOf(target)) checkAvro(part, path);
}

const TIME = "yyyy-MM-dd'T'HH:mm:ss.SSSSSS";

function jsonWriter(_: FileOutput, core: EncoderCore<unknown>): SparkWriter {
  for (const { label, target } of core.target.fields) checkJson(target, [label]);
  return {
    format: 'json',
    options: { timestampFormat: `${TIME}XXX`, timestampNTZFormat: TIME, ignoreNullFields: 'false' },
  };
}

const PLAIN_KEYS = ['string', 'boolean', 'byte', 'short', 'integer', 'long'];

/** What Spark would write as other JSON than `writeRows` does, and so as other values. */
function checkJson(target: Target, path: Path): void {
  const hasOddKeys = target.kind === 'map' && !PLAIN_KEYS.includes(target.key.kind);
  if (hasOddKeys || (isAtomTarget(target) && target.holds === 'json')) {
    const message = hasOddKeys
      ? "a map's keys must be text or integers"
      : 'a @json value must never be a string';
    throw new SchemaError(
      'Spark cannot write this type as JSON',
      [{ code: 'unsupported_type', path, message }],
      { remedies: ['Write Parquet or CSV.'] },
    );
  }
  for (const part of partsOf(target)) checkJson(part, path);
}
