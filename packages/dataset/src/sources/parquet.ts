import { cellReader, schemaOf, type RowValue } from '#encoder';
import { corruptFieldOf, fromInput, mergeSchemas, nullable, openDeclared } from '#files';
import { folderColumns, outerPartition, valueOptionsOf, withFileName } from '#files';
import type { Part, ReadOptions } from '#files';
import { isValid, type FormatReader } from '#formats';
import { groupBy, type StructType } from '#schema';
import { conform } from '../plan/conform.js';
import { columnNodes, containsType, literal, structOf, type Node } from '../plan/node.js';
import { project, union, type Plan } from '../plan/plan.js';
import { coreOfType, inferredType, type RowType } from '../row-type.js';

export interface ParquetPart extends Omit<Part, 'content'> {
  readonly file: string;
  readonly schema: StructType;
}

/** Whether an engine's own Parquet reader can replace `readRows`, which has the other modes and options. */
export function canUseEngineReader(type: RowType | undefined, options: ReadOptions): boolean {
  const takesCorrupt = type !== undefined && corruptFieldOf(coreOfType(type).target) !== undefined;
  const isPlain =
    (options.mode ?? 'failfast') === 'failfast' &&
    valueOptionsOf(options).length === 0 &&
    options.timeZone === undefined;
  return isPlain && !takesCorrupt && !type?.refinement;
}

/** What `use` gives for a part, if it is Parquet whose values an engine would read as `readRows` does. */
export function withPlainParquet<T>(
  part: Part,
  type: RowType | undefined,
  options: ReadOptions,
  use: (reader: FormatReader) => T | Promise<T>,
): Promise<T | undefined> {
  const readsTimes =
    !type || containsType(schemaOf(type.shape), ({ kind }) => kind.startsWith('timestamp'));
  return fromInput(part, options, async (input) => {
    if (input.format?.name !== 'parquet' || input.isGzip) return undefined;
    const reader = await openDeclared(input, options);
    // An engine would round nanoseconds.
    if (!reader || reader.needsOwnReader || (reader.hasNanos && readsTimes)) return undefined;
    return use(reader);
  });
}

export function typeOfParts(parts: readonly ParquetPart[]): RowType {
  const lists = groupedBy(parts, ({ schema }) => schema).map(([{ schema }]) => schema.fields);
  return inferredType(mergeSchemas(lists, parts, nullable));
}

export function groupedBy<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  return [...groupBy(items, (item) => JSON.stringify(keyOf(item))).values()];
}

/** Files of one schema, as an engine reads them. */
export interface Scan {
  /** The first of them. They all have its outer folders. */
  readonly part: ParquetPart;
  readonly plan: Plan;
  readonly folders: readonly (readonly [name: string, value: Node])[];
}

/** The columns of some folders, as constants. */
export function folderLiterals(
  part: Pick<ParquetPart, 'file' | 'partition'>,
  type: RowType,
  options: ReadOptions,
): Scan['folders'] {
  return folderColumns(part, coreOfType(type).target, options).map(({ name, type, column }) => {
    const cell = isValid(column, 0) ? cellReader(type, column).read(0) : null;
    return [name, literal(type, cell as RowValue)];
  });
}

/** Binds each scan on its own, so that parts of different ages fit. */
export function boundScans(scans: readonly Scan[], type: RowType, options: ReadOptions): Plan {
  const plans = scans.map(({ part, plan, folders: inner }) => {
    const { file, schema: own } = part;
    const names = own.fields.map(({ name }) => name);
    const partition = outerPartition(part, names, coreOfType(type).target);
    const folders = [...folderLiterals({ file, partition }, type, options), ...inner];
    const columns = columnNodes(plan.schema)
      .map((node, at) => [plan.schema.fields[at].name, node] as const)
      .filter(([name]) => !folders.some(([key]) => key === name))
      .concat(folders);
    const schema = structOf(columns.map(([name, { type }]) => [name, type]));
    try {
      return conform(
        project(
          plan,
          columns.map(([, node]) => node),
          schema,
        ),
        type,
        options.unused,
      );
    } catch (error) {
      throw withFileName(file, error);
    }
  });
  return union(plans);
}
