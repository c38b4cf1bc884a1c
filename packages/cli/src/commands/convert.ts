import { once } from 'node:events';
import { cellEncoder, coreOf, type EncoderCore } from '#encoder';
import { SchemaError } from '#errors';
import { CORRUPT_RECORD, checkWriteOptions, inferSchema, newFile, nullable } from '#files';
import { outputOf, parseFileName, readParts, writeBatches } from '#files';
import type { InputOptions, OutputOptions, StoredPart, WriteOptions } from '#files';
import { COMPRESSIONS, FORMAT_NAMES, encodeLists } from '#formats';
import { groupBy, nullableField } from '#schema';
import { locate } from '#store';
import {
  EXIT,
  UsageError,
  plural,
  oneOf,
  parseOptions,
  print,
  printError,
  withFlagNames,
  type Subcommand,
} from '../command.js';
import { ProblemGroups } from '../problem-groups.js';
import { withProgress } from '../progress.js';
import { READ_HELP, TYPED_READ_FLAGS, asUsage, readOptionsOf, separatorOf } from '../read-flags.js';
import { dataNamed, typeNamed } from '../subject.js';

export const command: Subcommand = {
  help: `Usage: rowsmith convert <in> <out> [options]

Changes the format of a file or a folder, going by the names. - is standard input, or JSON Lines on
standard output. Without a type, the columns are those of the input, inferred for CSV and JSON.

Options:
  -t, --type <type>          Check the rows against a type, and write its columns
  --mode <mode>              failfast (default), dropmalformed or permissive
  --unused error             A column that no field reads is a mismatch
  --to <format>              ${oneOf(FORMAT_NAMES)}
  --if-exists <action>       error (default), replace, append or replacePartitions
  --compression <codec>      ${oneOf(COMPRESSIONS)}
  --row-group-size <rows>    The most rows in a row group of Parquet
  --partition-by <a,b>       Write column=value folders
  --out-sep <text>           The separator of the CSV that is written
  --spreadsheet              Write CSV for Excel, with formulas defused
  --json                     Print the counts as JSON
  -p, --project <path>       The tsconfig, or its folder (default: the nearest; none is needed)

${READ_HELP}`,

  async run(args) {
    const { values, positionals } = parseOptions(args, {
      ...TYPED_READ_FLAGS,
      mode: { type: 'string' },
      to: { type: 'string' },
      'if-exists': { type: 'string' },
      compression: { type: 'string' },
      'row-group-size': { type: 'string' },
      'partition-by': { type: 'string' },
      'out-sep': { type: 'string' },
      spreadsheet: { type: 'boolean' },
    });
    if (positionals.length !== 2)
      throw new UsageError('name an input and an output, as in orders.csv orders.parquet');
    const [source, destination] = positionals;
    const isPiped = destination === '-';
    const reading = readOptionsOf(values, { mode: values.mode, unused: values.unused });
    const rowGroupSize = values['row-group-size'];
    if (rowGroupSize !== undefined && !/^\d+$/.test(rowGroupSize))
      throw new UsageError(`--row-group-size takes a whole number, not ${rowGroupSize}`);
    const writing = {
      format: values.to ?? (isPiped ? 'jsonl' : undefined),
      ifExists: values['if-exists'],
      compression: values.compression,
      rowGroupSize: rowGroupSize === undefined ? undefined : Number(rowGroupSize),
      partitionBy: values['partition-by']?.split(','),
      sep: separatorOf(values['out-sep']),
      spreadsheet: values.spreadsheet,
    } as WriteOptions;
    // A URL's query may be signed.
    const { store, path } = asUsage(() => locate(destination));
    if (!store.destination)
      throw new UsageError(`${path} can only be read; write to a path or to S3`);
    if (!writing.format && !parseFileName(path).format)
      throw new UsageError(`the name ${path} does not say which format to write; add --to`);
    asUsage(() => checkWriteOptions(writing));
    if (asUsage(() => outputOf(path, writing)).isGzip && isPiped)
      throw new UsageError('standard output is not compressed; pipe it to gzip');
    if (isPiped && (writing.partitionBy ?? values.json))
      throw new UsageError('--partition-by and --json need an output other than -');

    const parts = await dataNamed(source);
    const core =
      values.type === undefined
        ? await inferredCore(parts, reading)
        : (await typeNamed(values.type, values.project)).core;
    const problems = new ProblemGroups();
    const counts = { rows: 0, formulas: 0 };
    const gathering = { ...reading, onMalformed: problems.add };
    await withProgress('Converting', parts, gathering, async (own) => {
      async function* batches(): AsyncGenerator<unknown[]> {
        for await (const rows of readParts(parts, core, own)) {
          counts.rows += rows.length;
          yield rows;
        }
      }
      const options = { ...writing, onFormula: () => counts.formulas++ };
      await (isPiped
        ? pipe(batches(), core, options)
        : writeBatches(destination, batches(), core, options));
    });

    if (problems.rowCount > 0) {
      const fate = reading.mode === 'permissive' ? 'kept in part' : 'dropped';
      printError(
        withFlagNames(problems.lines(), [
          `warning: ${plural(problems.rowCount, 'malformed row')} ${fate}`,
        ]),
      );
    }
    if (counts.formulas > 0) {
      printError(
        `warning: a spreadsheet would take ${plural(counts.formulas, 'cell')} for a formula; --spreadsheet defuses them`,
      );
    }
    if (values.json) print(JSON.stringify({ ...counts, malformedRows: problems.rowCount }));
    else if (!isPiped) print(`wrote ${plural(counts.rows, 'row')} to ${destination}`);
    return EXIT.fine;
  },
};

async function inferredCore(
  parts: readonly StoredPart[],
  options: InputOptions,
): Promise<EncoderCore<unknown>> {
  const schema = await withProgress('Reading', parts, options, (own) =>
    inferSchema(parts, own, nullable),
  );
  const byName = groupBy(schema.fields, ({ name }) => name);
  const repeated = [...byName].find(([, fields]) => fields.length > 1)?.[0];
  if (repeated !== undefined) {
    const message = 'two columns have this name; rename one, or give a --type that needs neither';
    throw new SchemaError('the columns cannot be told apart', [
      { code: 'ambiguous_column', path: [repeated], message },
    ]);
  }
  const hasRecord =
    options.mode !== 'permissive' || schema.fields.some(({ name }) => name === CORRUPT_RECORD);
  const fields = hasRecord
    ? schema.fields
    : [...schema.fields, nullableField(CORRUPT_RECORD, { kind: 'string' })];
  return coreOf(cellEncoder({ kind: 'struct', fields }));
}

async function pipe(
  batches: AsyncIterable<unknown[]>,
  core: EncoderCore<unknown>,
  options: OutputOptions,
): Promise<void> {
  const job = { batches: encodeLists(batches, core), core, output: outputOf('-', options) };
  for await (const pieces of newFile(job, 'stream')) {
    for (const piece of pieces)
      if (!process.stdout.write(piece)) await once(process.stdout, 'drain');
  }
}
