import { coreOf, jsonSchemaOf, rowEncoder } from '#encoder';
import { inferSchema, nullable, withoutMarks, type InputOptions } from '#files';
import { createTableSql } from '#postgres';
import { didYouMean, formatSchema, type StructType } from '#schema';
import { EXIT, UsageError, parseOptions, print, type Subcommand } from '../command.js';
import { withProgress } from '../progress.js';
import { READ_FLAGS, READ_HELP, readOptionsOf } from '../read-flags.js';
import { dataNamed, isTypeReference, stemOf, typeNamed } from '../subject.js';

const FORMATS = ['tree', 'ddl', 'json', 'postgres', 'json-schema'] as const;

export const command: Subcommand = {
  help: `Usage: rowsmith schema <file.ts#Type | data file> [options]

Prints a schema in one of Spark's forms, as a CREATE TABLE, or as the JSON Schema of what toJson
gives. The type must be exported, and needs no @encoder. For CSV and JSON, the schema is inferred.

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
    const parts = type ? [] : await dataNamed(source);
    const infer = (own: InputOptions): Promise<StructType> => inferSchema(parts, own, nullable);
    const schema =
      type?.core.schema ?? withoutMarks(await withProgress('Reading', parts, options, infer));
    if (format !== 'postgres' && format !== 'json-schema') {
      print(formatSchema(schema, format).replace(/\n$/, ''));
      return EXIT.fine;
    }

    const name = type?.core.name ?? stemOf(source);
    const { shape, target } = type?.core ?? coreOf(rowEncoder(schema));
    print(
      format === 'postgres'
        ? `${createTableSql(name, target)};`
        : JSON.stringify(jsonSchemaOf(name, shape, type?.nameOf), null, 2),
    );
    return EXIT.fine;
  },
};
