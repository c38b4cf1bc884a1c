// Parquet that Spark's own reader can take.
import { boundScans, cast, columnNodes, coreOfType, groupedBy, isKnown } from '#dataset';
import { isSameType, structOf, textPlan, withPlainParquet } from '#dataset';
import type { ParquetPart, Plan, RowType, Scan } from '#dataset';
import { folderColumns, type ReadOptions } from '#files';
import { concatBytes } from '#formats';
import type { StructType } from '#schema';
import type { Cluster } from './cluster.js';
import { hasFailed, last, readSource } from './connect/index.js';
import { exactPaths, forEachWrite, linesOf, type FilePart } from './listing.js';

/** As Spark names the files that it writes. It knows their calendars and intervals, and reads them as it meant them. */
const SPARKS_NAME = /\/part-\d+-[\da-f-]{36}[-.]c\d{3}(\.\w+)?\.parquet$/;

const FILE_START = Buffer.from('PAR1\0');
const FOOTER_LINES = 128;

/** None, unless Spark gives for them all what `readRows` would. */
export async function parquetParts(
  cluster: Cluster,
  parts: readonly FilePart[],
  type: RowType | undefined,
  options: ReadOptions,
): Promise<ParquetPart[]> {
  if (parts.some((part) => baseOf(part) === undefined)) return [];
  const writes = await forEachWrite(parts, (part) => schemaOf(cluster, part, type, options));
  const found = writes.flatMap(([group, schema]) =>
    schema ? group.map((part) => ({ ...part, schema })) : [],
  );
  return found.length === parts.length ? found : [];
}

async function schemaOf(
  cluster: Cluster,
  part: FilePart,
  type: RowType | undefined,
  options: ReadOptions,
): Promise<StructType | undefined> {
  const sparks = cluster.session.schemaOf(
    readSource({ format: 'parquet', paths: exactPaths([part]) }),
  );
  if (SPARKS_NAME.test(part.file)) return sparks;
  const [schema, end] = await Promise.all([
    sparks.catch((error: unknown) => {
      if (!hasFailed(error)) throw error;
    }),
    endOf(cluster, part),
  ]);
  const footer = { ...part, content: concatBytes([FILE_START, end]) };
  const ours = schema && (await withPlainParquet(footer, type, options, (source) => source.schema));
  return ours && isSameType(ours, schema) ? schema : undefined;
}

/** The last bytes, with all of the footer. Spark reads no range of a file, but for the last lines it reads only the last split. */
async function endOf(cluster: Cluster, part: FilePart): Promise<Uint8Array> {
  for (let count = FOOTER_LINES; ; count *= 8) {
    const lines = await linesOf(cluster, part, (all) => last(all, count));
    const end = Buffer.concat(lines).subarray(0, -1);
    const footerSize = end.length < 8 ? Infinity : end.readUInt32LE(end.length - 8);
    if (lines.length < count || end.length >= footerSize + 8) return end;
    // No Parquet file ends otherwise, and its reader will say so.
    if (end.toString('latin1', end.length - 4) !== 'PAR1') return end;
  }
}

/** The folder above a file's partitions. Nothing, if another lies among them, where Spark would stop. */
function baseOf({ file, partition }: Pick<FilePart, 'file' | 'partition'>): string | undefined {
  const names = file.split('/').slice(0, -1);
  const keyed = names.splice(names.length - partition.size);
  return keyed.every((name) => name.includes('=')) ? names.join('/') : undefined;
}

export async function scanParquet(
  cluster: Cluster,
  parts: readonly ParquetPart[],
  type: RowType,
  options: ReadOptions,
): Promise<Plan> {
  const { target } = coreOfType(type);
  const scans: Scan[] = [];
  for (const group of groupedBy(parts, (part) => [
    part.schema,
    [...part.partition.keys()],
    [...(part.outer?.values ?? [])],
    part.partition.size > 0 && baseOf(part),
  ])) {
    const [folders] = group.map((part) => folderColumns(part, target, options));
    const [{ schema: own, partition }] = group;
    const keys = structOf(folders.map(({ name }) => [name, { kind: 'string' }]));
    const kept = own.fields.filter(({ name, type }) => !partition.has(name) && isKnown(type));
    const schema: StructType = { kind: 'struct', fields: [...kept, ...keys.fields] };
    const base =
      partition.size > 0 ? { basePath: baseOf(group[0]) ?? '' } : { recursiveFileLookup: 'true' };
    const relation = readSource({
      format: 'parquet',
      paths: exactPaths(group),
      schema,
      options: base,
    });
    scans.push({
      part: group[0],
      plan: await cluster.keep(relation, (view) => textPlan([`SELECT * FROM ${view}`], schema)),
      folders: columnNodes(keys, kept.length).map((node, at) => [
        folders[at].name,
        cast(node, folders[at].type),
      ]),
    });
  }
  return boundScans(scans, type, options);
}
