import { bindAvro } from '#avro';
import { RowsmithError } from '#errors';
import { parseAvroSchema, structTypeOfAvro } from '#formats';
import type { StructType } from '#schema';
import {
  EXIT,
  UsageError,
  plural,
  parseOptions,
  print,
  withFlagNames,
  type Subcommand,
} from '../command.js';
import { ProblemGroups } from '../problem-groups.js';
import { READ_HELP, TYPED_READ_FLAGS, readOptionsOf } from '../read-flags.js';
import { avroSchemaIn, sparkSchemaIn } from '../schema-file.js';
import { dataNamed, typeNamed } from '../subject.js';

export const command: Subcommand = {
  help: `Usage: rowsmith validate <data or schema file> --type <file.ts#Type> [options]

Says whether the data fits the type, and lists what does not. It runs none of your code, and needs
no generated file. A schema file is DDL in a .ddl or .sql file, Spark's JSON, or Avro's in an .avsc.

Options:
  -t, --type <type>     The type, as in model.ts#Order
  --unused error        A column that no field reads is a problem
  --json                Print the result as JSON
  -p, --project <path>  The tsconfig, or its folder (default: the nearest; none is needed)

${READ_HELP}`,

  async run(args) {
    const { values, positionals } = parseOptions(args, TYPED_READ_FLAGS);
    if (positionals.length !== 1 || values.type === undefined) {
      throw new UsageError('name one file and a type, as in orders.csv --type model.ts#Order');
    }
    const options = readOptionsOf(values, { unused: values.unused });
    const { core, encoder } = await typeNamed(values.type, values.project);
    const problems = new ProblemGroups();
    let schema: StructType | undefined;
    // What kept the rest from being read.
    let error: RowsmithError | undefined;
    try {
      const json = avroSchemaIn(positionals[0]);
      const avro = json === undefined ? json : parseAvroSchema(json);
      if (avro) bindAvro(encoder, avro);
      schema = avro ? structTypeOfAvro(avro, core.target) : sparkSchemaIn(positionals[0]);
      if (schema) core.bind(schema, options);
      else await problems.check(await dataNamed(positionals[0]), core, options);
    } catch (thrown) {
      if (!(thrown instanceof RowsmithError)) throw thrown;
      error = thrown;
    }
    const { goodRows } = problems;
    const fits = !error && problems.rowCount === 0;
    const rows = goodRows + problems.rowCount;

    if (values.json) {
      const failure = error && { name: error.name, message: error.message, issues: error.issues };
      print(
        JSON.stringify(
          { fits, rows, malformedRows: problems.rowCount, problems: problems.all, error: failure },
          null,
          2,
        ),
      );
    } else {
      const total = `${plural(rows, 'row')} read: ${goodRows.toLocaleString('en')} fit ${core.name}, ${problems.rowCount.toLocaleString('en')} do not.`;
      const summary = schema ? `The schema fits ${core.name}.` : total;
      print(
        withFlagNames(
          [...problems.lines(), ...(error ? [error.message] : [])],
          error && rows === 0 ? [] : [summary],
        ),
      );
    }
    return fits ? EXIT.fine : EXIT.faulty;
  },
};
