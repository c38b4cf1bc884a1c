import { isUtf8 } from 'node:buffer';
import { columnsOf, coreOf, rowEncoder } from '#encoder';
import { FormatError, SchemaError, formatError } from '#errors';
import {
  Locale,
  TextTable,
  encodeLists,
  observeCsv,
  opensArray,
  surveyCsv,
  surveyJson,
  type Sink,
} from '#formats';
import { fieldsOfColumns, formatSchema, type StructTarget, type StructType } from '#schema';
import type { Chunks } from './chunks.js';
import { conflict } from './conflict.js';
import { sinkOf, type Continuation, type Output } from './encode.js';
import { utf16Of } from './encoding.js';
import { inferSchema, nullable } from './infer.js';
import { fromInput } from './input.js';
import type { Job } from './job.js';
import { naming } from './open.js';
import type { Part } from './parts.js';
import { readParts } from './read.js';
import { StagedFile } from './staged-file.js';

/** Stages what a file holds, and gives the sink that goes on from there. */
export async function continueFile<T>(job: Job<T>): Promise<{ file: StagedFile; sink: Sink }> {
  const { path, output } = job;
  const { schema, target } = job.core;
  const part: Part = { file: path, content: undefined, partition: new Map() };
  const isGzip = await fromInput(part, {}, (input) =>
    Promise.resolve(input.format ? input.isGzip : output.isGzip),
  );
  const file = new StagedFile(job.staged, isGzip, job.mode);

  if (output.format === 'parquet' || output.format === 'arrow') {
    await checkSameColumns(part, schema);
    // As cells, which unlike a `Date` keep all that a column holds.
    const core = coreOf(rowEncoder(schema));
    const sink = sinkOf(output, schema, target);
    const lists = readParts([part], core, { format: output.format });
    for await (const batch of encodeLists(lists, core))
      await file.write(sink.write(columnsOf(batch)));
    return { file, sink };
  }

  const isForeign = await fromInput(part, {}, ({ head, format }) =>
    Promise.resolve(utf16Of(head) ?? (format === 'parquet' || format === 'arrow')),
  );
  if (isForeign) throw notText(path);
  let sep: string | undefined;
  try {
    if (output.format === 'csv') sep = await checkedSeparator(part, output, target);
    else await checkKeys(part, output, target);
  } catch (error) {
    throw error instanceof FormatError ? naming(path, error) : error;
  }
  const start = await fromInput(part, {}, (input) =>
    copyText(path, input.bytes(), file, output.format),
  );
  return {
    file,
    sink: sinkOf(output, schema, target, { ...start, ...(sep !== undefined && { sep }) }),
  };
}

/** The old rows are written again, and must not come out under other names or types. */
async function checkSameColumns(part: Part, schema: StructType): Promise<void> {
  const old = await inferSchema([part], {});
  const [found, wanted] = [old, schema].map(({ fields }) =>
    formatSchema({ kind: 'struct', fields: fields.map(nullable) }, 'ddl').replaceAll(
      ' NOT NULL',
      '',
    ),
  );
  if (old.fields.length > 0 && found !== wanted) throw otherColumns(part, found, wanted);
}

function otherColumns({ file = '' }: Part, found: string, wanted: string): SchemaError {
  const message = `it has the columns ${found}, and the type has ${wanted}`;
  return new SchemaError(`rows cannot be added to ${file}`, [
    { code: 'type_mismatch', path: [], message },
  ]);
}

function notText(file: string): Error {
  return formatError(
    `rows cannot be added to ${file}`,
    'malformed',
    'it is not text in UTF-8; convert it first',
  );
}

/** A record may leave out what can be null, but a key that no field reads is another table's. */
async function checkKeys(part: Part, { format }: Output, target: StructTarget): Promise<void> {
  const keys = await fromInput(part, {}, (input) => surveyJson(input.text(), format === 'jsonl'));
  // The keys of a union that is written flat are not its columns.
  if (keys.length === 0 || target.variants) return;
  const owners = new Set(fieldsOfColumns(target, keys));
  const lacksOne = target.fields.some(
    ({ nullable, mayBeMissing }, at) => !nullable && !mayBeMissing && !owners.has(at),
  );
  if (lacksOne || owners.has(undefined))
    throw otherColumns(
      part,
      keys.join(', '),
      target.fields.map(({ names }) => names[0]).join(', '),
    );
}

async function checkedSeparator(
  part: Part,
  { options, sep }: Output,
  target: StructTarget,
): Promise<string | undefined> {
  const found = await fromInput(part, {}, (input) => surveyCsv(input.text(), options, sep));
  if (!found) return undefined;
  const { names } = found;
  const isInOrder =
    options.header === false || fieldsOfColumns(target, names).every((field, at) => field === at);
  if (!isInOrder || names.length !== target.fields.length) {
    throw otherColumns(
      part,
      names.join(', '),
      target.fields.map((field) => field.names[0]).join(', '),
    );
  }

  const fractional = names.filter((_, at) =>
    /^(float|double|decimal)$/.test(target.fields[at].target.kind),
  );
  if (fractional.length > 0) {
    const table = new TextTable(new Locale());
    await fromInput(part, {}, (input) => observeCsv(input.text(), table, options, sep));
    const name = fractional.find((one) => table.mayHaveDecimalComma(one));
    if (name !== undefined) {
      throw conflict(
        part.file ?? '',
        `its column ${name} has decimal commas, and new rows would have points`,
        'Convert it first.',
      );
    }
  }
  return found.sep;
}

/** Copies all but the closing bracket of a JSON array, and ends any other text with a line break. */
async function copyText(
  file: string,
  chunks: Chunks,
  staged: StagedFile,
  format: Output['format'],
): Promise<Continuation> {
  let head: string | undefined;
  let held = Buffer.alloc(0);
  for await (const chunk of chunks) {
    held = Buffer.concat([held, chunk]);
    head ??= held.toString('utf8', 0, 4096).trimStart();
    // The last characters wait, since they may have to go.
    let cut = Math.max(0, held.length - 4096);
    while (cut > 0 && held[cut] >> 6 === 2) cut--;
    if (!isUtf8(held.subarray(0, cut))) throw notText(file);
    await staged.write([held.subarray(0, cut)]);
    held = held.subarray(cut);
  }
  if (!isUtf8(held)) throw notText(file);
  if (!head) return {};

  const tail = held.toString();
  if (format === 'jsonl' ? opensArray(head) : format === 'json' && head.startsWith('[')) {
    if (!tail.trimEnd().endsWith(']'))
      throw formatError(
        `rows cannot be added to ${file}`,
        'truncated',
        'its array is never closed',
      );
    if (/^\[\s*\]/.test(head)) return {};
    await staged.write([tail.trimEnd().slice(0, -1).trimEnd()]);
    return { hasRecords: true };
  }
  const newline = /\r\n|\n|\r/.exec(head)?.[0] ?? '\n';
  await staged.write([/[\r\n]$/.test(tail) ? tail : tail + newline]);
  return { newline };
}
