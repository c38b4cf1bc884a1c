import { writeConflict } from '#errors';
import { fieldsOfColumns } from '#schema';
import { namesOf, otherColumns } from '../append-errors.js';
import type { Resume, TextFile, WriterSpec } from '../format.js';
import { isFractional } from '../text/family.js';
import { TextTable } from '../text/infer.js';
import { lineBreakOf, withFinalBreak } from '../text/lines.js';
import { Locale } from '../text/spelling.js';
import { detectDialect } from './detect/dialect.js';
import { inferCsv } from './infer.js';
import { recordsOf } from './tokenize.js';
import { csvWriter } from './write.js';

/** New rows take the file's separator and line breaks. Its columns must be the type's, in order. */
export async function appendCsv(file: TextFile, spec: WriterSpec): Promise<Resume> {
  const dialect = await file.read(async (input) => {
    const window = input.text();
    const found = await detectDialect(window, spec.options, input.extension);
    // Reading to the end shows a quote that is left open.
    const all = found && recordsOf(window, found, found.firstLine);
    while (all && !(await all.next()).done);
    return found;
  });
  if (dialect) await checkColumns(file, dialect.names, spec);
  const sep = dialect ? dialect.separator + (dialect.skipsSpaces ? ' ' : '') : spec.options.sep;
  return (head, tail) => ({
    tail: withFinalBreak(tail, head),
    writer: csvWriter({ ...spec, options: { ...spec.options, sep } }, lineBreakOf(head)),
  });
}

async function checkColumns(
  file: TextFile,
  names: readonly string[],
  { target, options }: WriterSpec,
): Promise<void> {
  const isInOrder =
    options.header === false || fieldsOfColumns(target, names).every((field, at) => field === at);
  if (!isInOrder || names.length !== target.fields.length)
    throw otherColumns(file.path, names.join(', '), namesOf(target));

  const fractional = names.filter((_, at) => isFractional(target.fields[at].target));
  if (fractional.length === 0) return;
  const cells = new TextTable(new Locale());
  await file.read((input) => inferCsv(input, { cells }, options));
  const name = fractional.find((one) => cells.mayHaveDecimalComma(one));
  if (name === undefined) return;
  const problem = `its column ${name} has decimal commas, and new rows would have points`;
  throw writeConflict(file.path, problem, 'Convert it first.');
}
