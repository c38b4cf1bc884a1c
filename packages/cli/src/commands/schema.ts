import { avroSchema } from '#avro';
import { coreOf, jsonSchemaOf, rowEncoder, type Encoder } from '#encoder';
import { inferSchema, nullable, withoutMarks, type InputOptions } from '#files';
import { parseAvroSchema, structTypeOfAvro } from '#formats';
import { createTableSql } from '#postgres';
import { didYouMean, formatSchema, type StructType } from '#schema';
import { EXIT, UsageError, parseOptions, print, type Subcommand } from '../command.js';
import { withProgress } from '../progress.js';
import { READ_FLAGS, READ_HELP, readOptionsOf } from '../read-flags.js';
import { avroSchemaIn } from '../schema-file.js';
import { dataNamed, isTypeReference, stemOf, typeNamed } from '../subject.js';

const FORMATS = ['tree', 'ddl', 'json', 'postgres', 'json-schema', 'avro'] as const;

export const command: Subcommand = {
  help: `Usage: rowsmith schema <file.ts#Type | data or .avsc file> [options]

Prints a schema in one of Spark's forms, as a CREATE TABLE, as the JSON Schema of what toJson gives,
or as Avro's. The type must be exported, and needs no @encoder. For CSV and JSON, it is inferred.

Options:
  --format <form>       ${FORMATS.join(', ')} (default: tree)
  --json                The same as --format json
  -p, --project <path>  The tsconfig, or its folder (default: the nearest; none is needed)

${READ_HELP}`,

  async run(args) {
    const { values, positionals } = parseOptions(args, {
      ...READ_FLAGS,
      format: { type: 'string' },
      json: { type: 'boolean' },
      project: { type: 'string', short: 'p' },
    });
    const wanted = values.format ?? (values.json ? 'json' : 'tree');
    const format = FORMATS.find((name) => name === wanted);
    if (!format) {
      throw new UsageError(
        `--format takes ${FORMATS.join(', ')}, not ${wanted}${didYouMean(wanted, FORMATS)}`,
      );
    }
    if (positionals.length !== 1)
      throw new UsageError('name one type, as in model.ts#Order, or one data file');

    const [source] = positionals;
    const options = readOptionsOf(values);
    const type = isTypeReference(source) ? await typeNamed(source, values.project) : undefined;
    const avro = type ? undefined : avroSchemaIn(source);
    const schema =
      type?.core.schema ??
      (avro === undefined
        ? await schemaOfData(source, options)
        : structTypeOfAvro(parseAvroSchema(avro)));
    if (format === 'tree' || format === 'ddl' || format === 'json') {
      print(formatSchema(schema, format).replace(/\n$/, ''));
      return EXIT.fine;
    }

    const name = type?.core.name ?? stemOf(source);
    const encoder = (): Encoder<unknown> =>
      type?.encoder ?? (rowEncoder(schema) as Encoder<unknown>);
    if (format === 'postgres') {
      print(`${createTableSql(name, coreOf(encoder()).target)};`);
    } else {
      const json =
        format === 'avro'
          ? (avro ?? avroSchema(encoder(), type ? {} : { name: name.replace(/^(?!\D)|\W/g, '_') }))
          : jsonSchemaOf(name, coreOf(encoder()).shape, type?.nameOf);
      print(JSON.stringify(json, null, 2));
    }
    return EXIT.fine;
  },
};

async function schemaOfData(source: string, options: InputOptions): Promise<StructType> {
  const parts = await dataNamed(source);
  const infer = (own: InputOptions): Promise<StructType> => inferSchema(parts, own, nullable);
  return withoutMarks(await withProgress('Reading', parts, options, infer));
}
