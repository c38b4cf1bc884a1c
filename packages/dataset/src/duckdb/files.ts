import { resolve } from 'node:path';
import { cellReader, schemaOf, type RowValue } from '#encoder';
import {
  checkParts,
  folderColumns,
  fromInput,
  inferSchema,
  naming,
  nullable,
  openSource,
  partsOf,
  readParts,
} from '#files';
import type { Part, ReadOptions } from '#files';
import { isValid } from '#formats';
import { fieldsOfColumns, type DataType } from '#schema';
import { constant } from '../plan/containers.js';
import { holds, literal } from '../plan/node.js';
import { textPlan, type Plan } from '../plan/plan.js';
import { coreOfType, inferredType, type RowType } from '../row-type.js';
import {
  boundScans,
  groupedBy,
  suitsEngine,
  typeOfParts,
  type ParquetPart,
} from '../sources/parquet.js';
import { encoded } from '../steps/rows.js';
import type { Runner } from './runner.js';

const PATHS: DataType = { kind: 'array', elementType: { kind: 'string' }, containsNull: false };

/** DuckDB reads Parquet itself. All else goes through the readers of `readRows`. */
export async function readFiles(
  runner: Runner,
  path: string,
  given: RowType | undefined,
  options: ReadOptions,
): Promise<Plan> {
  const parts = await partsOf(path);
  const parquet = suitsEngine(given, options) ? await parquetParts(parts, given, options) : [];
  if (parquet.length > 0) return scanParquet(parquet, given ?? typeOfParts(parquet), options);

  const core = coreOfType(given ?? inferredType(await inferSchema(parts, options, nullable)));
  await checkParts(parts, core, options);
  return runner.addSource(core.schema, {
    read: () => encoded(readParts(parts, core, options), core),
    describe: () => `the files of ${path}`,
  });
}

/** None, unless DuckDB can read them all. */
async function parquetParts(
  parts: readonly Part[],
  type: RowType | undefined,
  options: ReadOptions,
): Promise<ParquetPart[]> {
  const readsTimes =
    !type || holds(schemaOf(type.shape), ({ kind }) => kind.startsWith('timestamp'));
  const found: ParquetPart[] = [];
  for (const part of parts) {
    const source = await fromInput(part, options, async (input) => {
      if (input.format !== 'parquet' || input.isGzip) return undefined;
      const opened = await openSource(
        input,
        { kind: 'struct', byPosition: false, fields: [] },
        options,
      );
      if (!opened || opened.needsOwnReader) return undefined;
      // DuckDB ignores checksums.
      const names = opened.schema.fields.map(({ name }) => name);
      const readers = type && fieldsOfColumns(coreOfType(type).target, names);
      await opened.verify?.((at) => !readers || readers[at] !== undefined);
      return opened;
    }).catch((error: unknown) => {
      throw naming(part.file, error);
    });
    if (!source || part.file === undefined || holds(source.schema, confusesDuckDb)) return [];
    // DuckDB would round them.
    if (source.hasNanos && readsTimes) return [];
    found.push({ ...part, file: part.file, schema: source.schema });
  }
  return found;
}

function confusesDuckDb(type: DataType): boolean {
  if (type.kind !== 'struct') return false;
  const names = new Set(type.fields.map(({ name }) => name.toLowerCase()));
  return names.size === 0 || names.size < type.fields.length || names.has('');
}

function scanParquet(parts: readonly ParquetPart[], type: RowType, options: ReadOptions): Plan {
  const { target } = coreOfType(type);
  const scans = groupedBy(parts, ({ schema, partition }) => [schema, [...partition]]).map(
    (group) => {
      const [first] = group;
      // DuckDB takes each name for a glob.
      const paths = group.map(({ file }) => resolve(file).replace(/[*?[]/g, '[$&]'));
      const text = [
        'SELECT * FROM read_parquet(',
        constant(PATHS, paths),
        ', hive_partitioning = false)',
      ];
      const folders = folderColumns(first, target, options).map(({ name, type, column }) => {
        const cell = isValid(column, 0) ? cellReader(type, column).read(0) : null;
        return [name, literal(type, cell as RowValue)] as const;
      });
      return { file: first.file, plan: textPlan(text, first.schema), folders };
    },
  );
  return boundScans(scans, type, options);
}
