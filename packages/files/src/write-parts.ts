import { randomUUID } from 'node:crypto';
import { chmod, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { columnsOf, withLayout, type Column, type EncoderCore } from '#encoder';
import { SchemaError, ValueError, type Issue } from '#errors';
import { isValid, structColumn, textReader, type Sink } from '#formats';
import { closestName, isAtomic, type AtomicType } from '#schema';
import { sinkOf } from './encode.js';
import type { Job } from './job.js';
import { NULL_FOLDER, folderName } from './partitions.js';
import { StagedFile } from './staged-file.js';

/** How many bytes all the open parts together may hold back. */
const MEMORY_BUDGET = 64 * 2 ** 20;

/** Writes a folder as Spark does, with one part for each partition. `index` numbers the parts. */
export async function writeParts<T>(
  { staged: folder, mode, batches, core, output }: Job<T>,
  index: number,
): Promise<void> {
  const keys = partitionKeys(core, output.options.partitionBy ?? []);
  const kept = [...core.schema.fields.keys()].filter((at) => !keys.includes(at));
  const schema = { ...core.schema, fields: kept.map((at) => core.schema.fields[at]) };
  const target =
    keys.length === 0
      ? core.target
      : { ...core.target, fields: kept.map((at) => core.target.fields[at]), variants: undefined };
  const name = `part-${String(index).padStart(5, '0')}-${randomUUID()}.${output.extension}${output.isGzip ? '.gz' : ''}`;

  const parts = new Map<string, { sink: Sink; file: StagedFile }>();
  const partIn = async (path: string): Promise<{ sink: Sink; file: StagedFile }> => {
    let part = parts.get(path);
    if (!part) {
      // Spark and DuckDB both take a `.json` part for JSON Lines.
      part = {
        sink: sinkOf(
          { ...output, isEnclosed: output.isEnclosed && output.format !== 'json' },
          schema,
          target,
        ),
        file: new StagedFile(join(folder, path, name), output.isGzip),
      };
      parts.set(path, part);
      await mkdir(join(folder, path), { recursive: true });
    }
    return part;
  };

  await mkdir(folder);
  if (mode !== undefined) await chmod(folder, mode);
  if (keys.length === 0) await partIn('');
  let firstRow = 0;
  for await (const values of batches) {
    const all = columnsOf(core.toColumns(values, 0, values.length, firstRow));
    const groups = groupRows(core, keys, all, values, firstRow);
    for (const [path, group] of groups) {
      const { child } = withLayout(
        groups.size === 1 ? all : columnsOf(core.toColumns(group)),
        'struct',
      );
      const { sink, file } = await partIn(path);
      const share = MEMORY_BUDGET / parts.size;
      await file.write(
        sink.write(
          structColumn(group.length, (at) => child(kept[at])),
          share,
        ),
        share,
      );
    }
    firstRow += values.length;
  }
  for (const { sink, file } of parts.values()) {
    await file.write(sink.end());
    await file.close();
  }
  await writeFile(join(folder, '_SUCCESS'), '');
}

/** The positions of the columns, each named as a column or as a property. */
export function partitionKeys<T>(
  { name: typeName, schema, target }: EncoderCore<T>,
  names: readonly string[],
): number[] {
  const issues: Issue[] = [];
  const keys = names.map((name, position) => {
    const columns = schema.fields.map((field) => field.name);
    const at = columns.includes(name)
      ? columns.indexOf(name)
      : target.fields.findIndex(({ label }) => label === name);
    const report = (code: Issue['code'], message: string): number =>
      issues.push({ code, path: [name], message });
    const guess = closestName(name, columns);
    if (at < 0)
      report(
        'missing_column',
        `there is no such column${guess === undefined ? '' : ` (did you mean ${guess}?)`}`,
      );
    else if (names.indexOf(name) !== position) report('ambiguous_column', 'it is named twice');
    else if (!isAtomic(schema.fields[at].type) || target.byPosition)
      report('type_mismatch', "it cannot be a folder's name");
    return at;
  });
  if (issues.length > 0) throw new SchemaError(`${typeName} cannot be partitioned so`, issues);
  return keys;
}

/** The values of each partition, by its path. */
function groupRows<T>(
  { schema, target }: EncoderCore<T>,
  keys: readonly number[],
  rows: Column,
  values: readonly T[],
  firstRow: number,
): Map<string, readonly T[]> {
  if (keys.length === 0) return new Map([['', values]]);
  const folders = keys.map((at) => {
    const { name, type } = schema.fields[at];
    const column = withLayout(rows, 'struct').child(at);
    const textAt = textReader(type as AtomicType, column);
    return (row: number): string => {
      const text = isValid(column, row) ? textAt(row) : null;
      const folder = folderName(name, text);
      const problem =
        text === '' || text === NULL_FOLDER
          ? 'Spark would read it back as null'
          : Buffer.byteLength(folder) > 255 && 'it is too long';
      if (!problem) return folder;
      const issue: Issue = {
        code: 'invalid_value',
        path: [target.fields[at].label],
        message: `the value cannot be a folder's name: ${problem}`,
      };
      throw new ValueError(`row ${firstRow + row} has no partition`, [issue], {
        row: firstRow + row,
      });
    };
  });

  const groups = new Map<string, T[]>();
  values.forEach((value, row) => {
    const path = folders.map((folder) => folder(row)).join('/');
    const group = groups.get(path) ?? [];
    groups.set(path, group);
    group.push(value);
  });
  return groups;
}
