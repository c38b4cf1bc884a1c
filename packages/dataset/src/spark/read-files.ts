import { SchemaError } from '#errors';
import { checkParts, folderColumns, namingOf, type ReadOptions } from '#files';
import { concatBytes } from '#formats';
import type { StructType } from '#schema';
import { cast, columnNodes, isKnown, structOf } from '../plan/node.js';
import { textPlan, tablePlan, type Plan } from '../plan/plan.js';
import { coreOfType, inferredType, type RowType } from '../row-type.js';
import {
  boundScans,
  groupedBy,
  suitsEngine,
  typeOfParts,
  type ParquetPart,
  type Scan,
} from '../sources/parquet.js';
import { emptyQuery } from '../sql/writer.js';
import type { Cluster } from './cluster.js';
import { first, inOnePartition, readSource, select, type Relation } from './connect/index.js';
import { SPARK } from './dialect.js';
import { textSchema } from './executor/jobs.js';
import { binaryFiles, exactPaths, listFiles, type FilePart } from './listing.js';
import { unsupported } from './unsupported.js';

const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/;
const PROBES_AT_ONCE = 8;
const HEAD_LINES = 1000;
const CONTENTS = structOf([
  ['path', { kind: 'string' }],
  ['content', { kind: 'binary' }],
]);

/**
 * Spark reads Parquet itself. Its CSV and JSON readers have conventions of their own, so those files
 * go whole to the readers of `readRows`, on the executors.
 */
export async function readFiles(
  cluster: Cluster,
  path: string,
  given: RowType | undefined,
  options: ReadOptions,
): Promise<Plan> {
  checkOnSpark(options);
  const { parts, depth } = await listFiles(cluster, path);
  const formatOf = ({ file }: FilePart): unknown => options.format ?? namingOf(file).format;

  const isPlain = (part: FilePart): boolean =>
    formatOf(part) === 'parquet' && !namingOf(part.file).isGzip && baseOf(part) !== undefined;
  if (
    parts.length > 0 &&
    parts.every(isPlain) &&
    suitsEngine(given, options) &&
    options.timeZone === undefined
  ) {
    const schemas = await forEachWrite(parts, (part) =>
      cluster.session.schemaOf(readSource({ format: 'parquet', paths: exactPaths([part]) })),
    );
    const parquet = schemas.flatMap(([group, schema]) =>
      group.map((part) => ({ ...part, schema })),
    );
    return scanParquet(cluster, parquet, given ?? typeOfParts(parquet), options);
  }

  const contents = select(binaryFiles(exactPaths(parts)), ['path', 'content']);
  const type =
    given ??
    inferredType(
      parts.length === 0 ? structOf([]) : await infer(cluster, contents, depth, options),
    );
  const core = coreOfType(type);
  await checkParts([], core, options);
  if (parts.length === 0) return tablePlan(`(${emptyQuery(SPARK, core.schema)})`, core.schema);
  const headed = given ? parts.filter((part) => formatOf(part) === 'csv') : [];
  await forEachWrite(headed, async (part) => {
    const content = await headOf(cluster, part);
    // Only the header counts here, and what follows it is cut off anywhere.
    await checkParts([{ ...part, content }], core, options).catch((error: unknown) => {
      if (error instanceof SchemaError) throw error;
    });
  });
  return cluster.addSource(core.schema, () =>
    cluster.pipe(contents, CONTENTS, { kind: 'read', output: type, options, depth }, core.schema),
  );
}

export function checkOnSpark({ onMalformed }: ReadOptions): void {
  if (!onMalformed) return;
  throw unsupported(
    'onMalformed',
    "the rows are read on the executors; use mode: 'permissive' to see the bad ones",
  );
}

/** Asks about one file of each write. Spark and `writeRows` put the same UUID in the names of them all. */
async function forEachWrite<T>(
  parts: readonly FilePart[],
  ask: (part: FilePart) => Promise<T>,
): Promise<[FilePart[], T][]> {
  const writes = groupedBy(
    parts,
    ({ file }) => UUID.exec(/\/part-[^/]*$/.exec(file)?.[0] ?? '')?.[0] ?? file,
  );
  const answers: T[] = [];
  for (let at = 0; at < writes.length; at += PROBES_AT_ONCE) {
    answers.push(
      ...(await Promise.all(writes.slice(at, at + PROBES_AT_ONCE).map(([first]) => ask(first)))),
    );
  }
  return writes.map((group, at) => [group, answers[at]]);
}

async function headOf(cluster: Cluster, part: FilePart): Promise<Uint8Array> {
  const lines = readSource({
    format: 'text',
    paths: exactPaths([part]),
    options: { lineSep: '\n' },
  });
  const rows = await cluster.rows<Uint8Array>(
    first(select(lines, ['CAST(value AS BINARY)']), HEAD_LINES),
  );
  return concatBytes(rows.flatMap(([line]) => [line, Uint8Array.of(0x0a)]));
}

/** One task reads every file, since a value in one can settle the type of a column in another. */
async function infer(
  cluster: Cluster,
  contents: Relation,
  depth: number,
  options: ReadOptions,
): Promise<StructType> {
  const job = await cluster.pipe(
    inOnePartition(contents),
    CONTENTS,
    { kind: 'infer', options, depth },
    textSchema(1),
  );
  const [[json]] = await cluster.rows<string>(job);
  return JSON.parse(json) as StructType;
}

/** The folder above a file's partitions. Nothing, if another lies among them, where Spark would stop. */
function baseOf({ file, partition }: FilePart): string | undefined {
  const names = file.split('/').slice(0, -1);
  const keyed = names.splice(names.length - partition.size);
  return keyed.every((name) => name.includes('=')) ? names.join('/') : undefined;
}

async function scanParquet(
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
    part.partition.size > 0 && baseOf(part),
  ])) {
    const [folders] = group.map((part) => folderColumns(part, target, options));
    const [{ file, schema: own, partition }] = group;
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
      file,
      plan: await cluster.keep(relation, (view) => textPlan([`SELECT * FROM ${view}`], schema)),
      folders: columnNodes(keys, kept.length).map((node, at) => [
        folders[at].name,
        cast(node, folders[at].type),
      ]),
    });
  }
  return boundScans(scans, type, options);
}
