import { readFileSync, statSync } from 'node:fs';
import type { Shape } from '#encoder';
import { formatSchema, type StructType } from '#schema';
import { EXIT, UsageError, didYouMean, parseOptions, print, type Command } from '../command.js';

const FORMATS = ['tree', 'ddl', 'json', 'json-schema'] as const;

const TYPE_REFERENCE = /^(.+\.(?:tsx|[cm]?ts))(?:#(.*))?$/s;

export const schemaCommand: Command = {
  summary: 'Print the schema of a type or of an Arrow file',
  help: `Usage: rowsmith schema <file.ts#Type | data file> [options]

Prints a schema in one of Spark's forms, or the JSON Schema of what toJson gives. The type must be
exported, and needs no @encoder. A data file is an Arrow IPC stream or file.

Options:
  --format <form>       ${FORMATS.join(', ')} (default: tree)
  --json                The same as --format json
  -p, --project <path>  The tsconfig, or its folder (default: the nearest; none is needed)`,

  async run(args) {
    const { values, positionals } = parseOptions(args, {
      format: { type: 'string' },
      json: { type: 'boolean' },
      project: { type: 'string', short: 'p' },
    });
    const wanted = values.format ?? (values.json ? 'json' : 'tree');
    const format = FORMATS.find((name) => name === wanted);
    if (!format) {
      const hint = didYouMean(wanted, FORMATS);
      throw new UsageError(`--format takes ${FORMATS.join(', ')}, not ${wanted}${hint}`);
    }
    if (positionals.length !== 1) {
      throw new UsageError('name one type, as in model.ts#Order, or one data file');
    }

    const [source] = positionals;
    const reference = TYPE_REFERENCE.exec(source);
    const subject = await (reference
      ? describeType(reference[1], reference[2], values.project)
      : describeFile(source));
    if (format === 'json-schema') {
      const { jsonSchemaOf } = await import('#encoder');
      print(JSON.stringify(jsonSchemaOf(subject.name, subject.shape(), subject.nameOf), null, 2));
    } else {
      print(formatSchema(subject.schema, format).replace(/\n$/, ''));
    }
    return EXIT.fine;
  },
};

interface Subject {
  readonly name: string;
  readonly schema: StructType;
  /** A file can have a schema, and yet no encoder. */
  readonly shape: () => Shape;
  readonly nameOf?: (shape: Shape) => string | undefined;
}

async function describeType(file: string, name?: string, project?: string): Promise<Subject> {
  if (!name) throw new UsageError(`name a type in the file, as in ${file}#Order`);
  const [{ deriveType }, { schemaOf }] = await Promise.all([
    import('#codegen'),
    import('#encoder'),
  ]);
  const { shape, nameOf } = deriveType(file, name, project);
  return { name, schema: schemaOf(shape), shape: () => shape, nameOf };
}

async function describeFile(file: string): Promise<Subject> {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats) throw new UsageError(`there is no ${file}`);
  if (stats.isDirectory()) throw new UsageError(`${file} is a folder`);
  const [{ arrowSchema }, { coreOf, rowEncoder }] = await Promise.all([
    import('#formats'),
    import('#encoder'),
  ]);
  const schema = arrowSchema(readFileSync(file));
  return { name: file, schema, shape: () => coreOf(rowEncoder(schema)).shape };
}
