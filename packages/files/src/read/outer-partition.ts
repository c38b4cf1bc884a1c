// `lake/day=2024-03-01/` gives its files a column `day`, unless they have one of their own.
import { fieldsOfColumns, type StructTarget } from '#schema';
import type { ReadOptions } from '../options.js';
import type { Partition } from '../partitions.js';
import { fromInput } from './input.js';
import type { Part } from './parts.js';

type Placed = Pick<Part, 'partition' | 'outer'>;

/** Of the outer folders, those that a field reads, and that no column or inner folder stands for. */
export function outerPartition(
  { partition, outer }: Placed,
  columns: readonly string[],
  target: StructTarget,
): Partition {
  const values = [...(outer?.values ?? [])];
  if (values.length === 0 || target.byPosition) return new Map();
  const taken = fieldsOfColumns(target, [...columns, ...partition.keys()]);
  const owners = fieldsOfColumns(
    target,
    values.map(([name]) => name),
  );
  return new Map(values.filter((_, at) => owners[at] !== undefined && !taken.includes(owners[at])));
}

/** The folders that are columns where no type is given. `columns` are those of any part. */
export function inferredPartition(
  { partition, outer }: Placed,
  columns: readonly string[],
): Partition {
  if (!outer?.isInSchema || outer.values.size === 0) return partition;
  const taken = new Set([...columns, ...partition.keys()].map((name) => name.toLowerCase()));
  const values = [...outer.values].filter(([name]) => !taken.has(name.toLowerCase()));
  return new Map([...values, ...partition]);
}

/** The part, with the outer folders that `target` needs among its own. It may look into the file. */
export async function withOuterColumns(
  part: Part,
  target: StructTarget,
  options: ReadOptions,
): Promise<Part> {
  // Without names, a column of the file cannot be told from the folder's.
  if (outerPartition(part, [], target).size === 0 || options.header === false) return part;
  const quietly = { ...options, onBytes: undefined, onWarning: undefined };
  const columns = await fromInput(part, quietly, async (input) => {
    if (input.format?.firstNames) return input.format.firstNames(input, options);
    const reader = await input.format?.open(input, target, options);
    return reader?.schema.fields.map(({ name }) => name) ?? [];
  });
  const partition = new Map([...outerPartition(part, columns, target), ...part.partition]);
  return { ...part, partition };
}
