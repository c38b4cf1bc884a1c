import { cellEncoder, coreOf, type EncoderCore } from '#encoder';
import { inferSchema } from '#files';
import { parseAvroSchema } from '#formats';
import { groupBy, type DataType, type StructType } from '#schema';
import { avroTypeSource } from '../avro-type-source.js';
import { EXIT, UsageError, parseOptions, print, printError, type Subcommand } from '../command.js';
import { ProblemGroups } from '../problem-groups.js';
import { withProgress } from '../progress.js';
import { READ_FLAGS, READ_HELP, readOptionsOf } from '../read-flags.js';
import { avroSchemaIn } from '../schema-file.js';
import { typeSource } from '../spark-type-source.js';
import { dataNamed, stemOf } from '../subject.js';

export const command: Subcommand = {
  help: `Usage: rowsmith infer <data or .avsc file> [options]

Prints a TypeScript type that reads the file, from all of its rows. A column whose values could be
read in two ways stays a string. For an Avro schema, the type reads and writes its messages.

Options:
  --name <Name>  The type's name (default: from the file's)

${READ_HELP}`,

  async run(args) {
    const { values, positionals } = parseOptions(args, { ...READ_FLAGS, name: { type: 'string' } });
    if (positionals.length !== 1) throw new UsageError('name one data file');
    const options = readOptionsOf(values);
    const avro = avroSchemaIn(positionals[0]);
    if (avro !== undefined) {
      print(avroTypeSource(parseAvroSchema(avro), values.name, stemOf(positionals[0])));
      return EXIT.fine;
    }
    const parts = await dataNamed(positionals[0]);
    const schema = await withProgress('Reading', parts, options, (own) => inferSchema(parts, own));
    const problems = new ProblemGroups();
    await problems.check(parts, readableCore(schema), options);

    const hasNanos = problems.all.some(({ examples }) =>
      examples[0].message.includes('finer than the microseconds'),
    );
    print(typeSource(values.name ?? stemOf(positionals[0]), schema, hasNanos));
    if (problems.all.length === 0 || hasNanos) return EXIT.fine;
    printError(['Some rows fit no type:', ...problems.lines()].join('\n'));
    return EXIT.faulty;
  },
};

/** For reading the data as it was inferred, to find what a schema does not show. */
function readableCore(schema: StructType): EncoderCore<unknown> {
  const byName = groupBy(schema.fields, ({ name }) => name);
  const isUnique = (name: string): boolean => byName.get(name)?.length === 1;
  const fields = schema.fields.filter(
    (field) => isUnique(field.name) && isWhollyReadable(field.type),
  );
  return coreOf(cellEncoder({ kind: 'struct', fields }));
}

function isWhollyReadable(type: DataType): boolean {
  if (type.kind === 'array') return isWhollyReadable(type.elementType);
  if (type.kind === 'map') return [type.keyType, type.valueType].every(isWhollyReadable);
  if (type.kind !== 'struct') return type.kind !== 'unsupported';
  return (
    new Set(type.fields.map(({ name }) => name)).size === type.fields.length &&
    type.fields.every((field) => isWhollyReadable(field.type))
  );
}
