import { withLayout, type Column, type EncoderCore } from '#encoder';
import { SchemaError, type Issue } from '#errors';
import { BATCHING, structColumn, type Batching } from '#formats';
import { didYouMean, isAtomic } from '#schema';
import type { NewParts, StagedFolder } from '#store';
import type { WriteOptions } from '../options.js';
import { storedBytes } from './bytes.js';
import { batchColumns, writerSpec, written, type WriteJob } from './output.js';
import { slotsByFolder } from './partition-folders.js';
import { PartitionSorter } from './partition-sorter.js';

/** Rows are sorted into partitions a batch at a time, so a large one makes fewer small pieces. */
export function batchingOf({ partitionBy = [] }: WriteOptions): Batching {
  return partitionBy.length > 0
    ? { rows: 2 ** 19, bytes: 32 * 2 ** 20, spansLists: true }
    : BATCHING;
}

/** Writes a folder as Spark does, with one part for each partition. `index` numbers the parts. */
export async function writeParts<T>(
  staged: StagedFolder,
  { batches, core, output }: WriteJob<T>,
  index: number,
): Promise<NewParts> {
  const keys = partitionKeys(core, output.options.partitionBy ?? []);
  const kept = [...core.schema.fields.keys()].filter((at) => !keys.includes(at));
  const schema = { ...core.schema, fields: kept.map((at) => core.schema.fields[at]) };
  const target =
    keys.length === 0
      ? core.target
      : { ...core.target, fields: kept.map((at) => core.target.fields[at]), variants: undefined };
  const name = `part-${String(index).padStart(5, '0')}-${crypto.randomUUID()}.${output.extension}${output.isGzip ? '.gz' : ''}`;
  const spec = writerSpec(output, core, 'part', { schema, target });

  const folders: string[] = [];
  const writePart = async (folder: string, rows: AsyncIterable<Column>): Promise<void> => {
    const pieces = written(rows, await output.format.createWriter(spec));
    await staged.put(folder ? `${folder}/${name}` : name, storedBytes(pieces, output.isGzip));
    folders.push(folder);
  };
  if (keys.length === 0) {
    await writePart('', batchColumns(batches));
  } else {
    const sorter = new PartitionSorter(schema, staged.spill);
    let firstRow = 0;
    for await (const rows of batchColumns(batches)) {
      const { child } = withLayout(rows, 'struct');
      const slots = await slotsByFolder(core, keys, rows, firstRow);
      await sorter.add(
        structColumn(rows.length, (at) => child(kept[at])),
        slots,
      );
      firstRow += rows.length;
    }
    await sorter.drain(writePart);
  }
  await staged.put('_SUCCESS', []);
  return { name, folders };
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
    if (at < 0) report('missing_column', `there is no such column${didYouMean(name, columns)}`);
    else if (names.indexOf(name) !== position) report('ambiguous_column', 'it is named twice');
    else if (!isAtomic(schema.fields[at].type) || target.byPosition)
      report('type_mismatch', "it cannot be a folder's name");
    return at;
  });
  if (issues.length > 0) throw new SchemaError(`${typeName} cannot be partitioned so`, issues);
  return keys;
}
