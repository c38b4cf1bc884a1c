import { resolve } from 'node:path';
import { boundScans, constant, coreOfType, groupedBy, hasPlainNames, containsType } from '#dataset';
import {
  inferredType,
  folderLiterals,
  bindFiles,
  canUseEngineReader,
  textPlan,
  typeOfParts,
} from '#dataset';
import { withPlainParquet } from '#dataset';
import type { Frame, ParquetPart, Plan, RowType } from '#dataset';
import { checkParts, inOrder, inferSchema, nullable, partsAt, readColumns } from '#files';
import { checkFirstRecords, formatOfFile, withFirstRecords } from '#files';
import type { ReadOptions, StoredPart } from '#files';
import { fieldsOfColumns, type DataType } from '#schema';
import { locate } from '#store';
import type { PlanRunner } from './runner.js';
import { readSomeColumns } from './some-columns.js';

const PATHS: DataType = { kind: 'array', elementType: { kind: 'string' }, containsNull: false };

/** DuckDB reads local Parquet itself. All else goes through the readers of `readRows`. */
export async function readFiles(
  runner: PlanRunner,
  paths: readonly string[],
  given: RowType | undefined,
  options: ReadOptions,
): Promise<Frame> {
  const parts = (await inOrder(paths, (path) => partsAt(path, options))).flat();
  async function bind(type: RowType | undefined): Promise<Frame> {
    const parquet = await parquetParts(parts, type, options);
    if (parquet.length > 0) {
      const own = type ?? typeOfParts(parquet);
      return { type: own, plan: scanParquet(parquet, own, options) };
    }
    const own = type ?? inferredType(await inferSchema(parts, options, nullable));
    const core = coreOfType(own);
    await checkParts(parts, core, options);
    if (given) await checkFirstRecords(withFirstRecords(parts, options), core, options);
    // Where DuckDB would read only some columns of a local file, so does this.
    const isColumnar =
      canUseEngineReader(own, options) &&
      parts.every((part) => isRemote(part) && formatOfFile(part.file, options)?.name === 'parquet');
    const plan = runner.addSource(core.schema, {
      read: ({ columns }) =>
        isColumnar
          ? readSomeColumns(parts, core, columns, options)
          : readColumns(parts, core, options),
      describe: () => `the files of ${paths.map((path) => locate(path).path).join(', ')}`,
    });
    return { type: own, plan };
  }
  return bindFiles(() => versionOf(parts), bind, given);
}

async function versionOf(parts: readonly StoredPart[]): Promise<string | undefined> {
  // Only DuckDB's own reader needs it. Ours binds each file as it reads it.
  if (parts.some(isRemote)) return '';
  const infos = await Promise.all(parts.map(({ file, content }) => content.store.stat(file)));
  return infos.includes(undefined) ? undefined : infos.map((info) => info?.version).join(' ');
}

/** None, unless DuckDB can read them all. */
async function parquetParts(
  parts: readonly StoredPart[],
  type: RowType | undefined,
  options: ReadOptions,
): Promise<ParquetPart[]> {
  if (!canUseEngineReader(type, options) || parts.some(isRemote)) return [];
  const target = type && coreOfType(type).target;
  const found: ParquetPart[] = [];
  for (const part of parts) {
    const schema = await withPlainParquet(part, type, options, async (reader) => {
      if (containsType(reader.schema, confusesDuckDb)) return undefined;
      // DuckDB ignores checksums.
      const names = reader.schema.fields.map(({ name }) => name);
      const readers = target && fieldsOfColumns(target, names);
      await reader.verify?.((at) => !readers || readers[at] !== undefined);
      return reader.schema;
    });
    if (!schema) return [];
    found.push({ ...part, schema });
  }
  return found;
}

function isRemote({ content }: StoredPart): boolean {
  return content.store.isRemote;
}

function confusesDuckDb(type: DataType): boolean {
  return type.kind === 'struct' && (type.fields.length === 0 || !hasPlainNames(type));
}

function scanParquet(parts: readonly ParquetPart[], type: RowType, options: ReadOptions): Plan {
  const scans = groupedBy(parts, ({ schema, partition, outer }) => [
    schema,
    [...partition],
    [...(outer?.values ?? [])],
  ]).map((group) => {
    const [first] = group;
    // DuckDB takes each name for a glob.
    const paths = group.map(({ file }) => resolve(file).replace(/[*?[]/g, '[$&]'));
    const text = [
      'SELECT * FROM read_parquet(',
      constant(PATHS, paths),
      ', hive_partitioning = false)',
    ];
    const folders = folderLiterals(first, type, options);
    return { part: first, plan: textPlan(text, first.schema), folders };
  });
  return boundScans(scans, type, options);
}
