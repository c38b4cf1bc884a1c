import { isUtf8 } from 'node:buffer';
import { columnsOf, coreOf, rowEncoder } from '#encoder';
import { SchemaError, formatError } from '#errors';
import { csvHeaderOf, type Sink } from '#formats';
import { fieldsOfColumns, type StructTarget, type StructType } from '#schema';
import type { Chunks } from './chunks.js';
import { sinkOf, type Continuation, type Output } from './encode.js';
import { utf16Of } from './encoding.js';
import { fromInput } from './input.js';
import type { Part } from './parts.js';
import { readParts } from './read.js';
import type { StagedFile } from './staged-file.js';

/** Copies what a file holds to `staged`, and gives the sink that goes on from there. */
export async function continueFile(
  file: string,
  staged: StagedFile,
  output: Output,
  schema: StructType,
  target: StructTarget,
): Promise<Sink> {
  const part: Part = { file, content: undefined, partition: new Map() };
  if (output.format === 'parquet' || output.format === 'arrow') {
    // As cells, which unlike a `Date` keep all that a column holds.
    const core = coreOf(rowEncoder(schema));
    const sink = sinkOf(output, schema, target);
    for await (const rows of readParts([part], core, { format: output.format, unused: 'error' })) {
      await staged.write(sink.write(columnsOf(core.toColumns(rows))));
    }
    return sink;
  }

  const sep = output.format === 'csv' ? await checkedSeparator(part, output, target) : undefined;
  const start = await fromInput(part, {}, async (input) => {
    if (input.format === undefined) return {};
    if (utf16Of(input.head) ?? (input.format === 'parquet' || input.format === 'arrow'))
      throw notText(file);
    return copyText(file, input.bytes(), staged, output.format !== 'csv');
  });
  return sinkOf(output, schema, target, { ...start, ...(sep !== undefined && { sep }) });
}

function notText(file: string): Error {
  return formatError(
    `rows cannot be added to ${file}`,
    'malformed',
    'it is not text in UTF-8; convert it first',
  );
}

async function checkedSeparator(
  part: Part,
  { options, sep }: Output,
  target: StructTarget,
): Promise<string | undefined> {
  const found = await fromInput(part, {}, (input) => csvHeaderOf(input.text(), options, sep));
  if (!found) return undefined;
  const { names } = found;
  const isInOrder =
    options.header === false || fieldsOfColumns(target, names).every((field, at) => field === at);
  if (isInOrder && names.length === target.fields.length) return found.sep;
  const wanted = target.fields.map((field) => field.names[0]).join(', ');
  const message = `it has the columns ${names.join(', ')}, and the type has ${wanted}`;
  throw new SchemaError(`rows cannot be added to ${part.file ?? ''}`, [
    { code: 'column_count', path: [], message },
  ]);
}

/** Copies all but the closing bracket of a JSON array, and ends any other text with a line break. */
async function copyText(
  file: string,
  chunks: Chunks,
  staged: StagedFile,
  isJson: boolean,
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
  if (isJson && head.startsWith('[')) {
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
