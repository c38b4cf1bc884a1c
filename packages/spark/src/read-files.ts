import { coreOfType, emptyQuery, inferredType, bindFiles, structOf } from '#dataset';
import { canUseEngineReader, groupedBy, tablePlan, typeOfParts } from '#dataset';
import type { Frame, RowType } from '#dataset';
import { SchemaError, type Warning } from '#errors';
import { checkFirstRecords, checkParts, formatOfFile, inOrder, missingPath } from '#files';
import {
  parseFileName,
  valueOptionsOf,
  warnerOf,
  withFirstRecords,
  type ReadOptions,
} from '#files';
import { concatBytes } from '#formats';
import type { StructType } from '#schema';
import { ancestorOf, hasPattern } from '#store';
import type { Cluster } from './cluster.js';
import { first, inPartitions, select, type Relation } from './connect/index.js';
import { SPARK } from './dialect.js';
import { textSchema, type ExecutorJob, type Files } from './executor/jobs.js';
import { shippable, warningsIn } from './executor/warnings.js';
import {
  binaryFiles,
  exactPaths,
  forEachWrite,
  isOneFile,
  linesOf,
  listFiles,
  unlessMissing,
  versionOf,
} from './listing.js';
import type { FilePart } from './listing.js';
import { parquetParts, scanParquet } from './read-parquet.js';
import { checkOutsideTables } from './table-formats.js';
import { checkStoreOptions, unsupported } from './unsupported.js';

/** `isQuiet` is for a caller that only checks that the files fit. */
type Options = ReadOptions & { readonly isQuiet?: boolean };

const HEAD_LINES = 1000;
const HEAD_LINE_BYTES = 2 ** 16;
const CONTENTS = structOf([
  ['path', { kind: 'string' }],
  ['content', { kind: 'binary' }],
]);

/**
 * Spark reads plain Parquet itself. Its CSV and JSON readers have conventions of their own, so those
 * files go whole to the readers of `readRows`, on the executors.
 */
export async function readFiles(
  cluster: Cluster,
  paths: readonly string[],
  given: RowType | undefined,
  options: Options,
): Promise<Frame> {
  checkOnSpark(options);
  const parts = (await inOrder(paths, (path) => partsAt(cluster, path))).flat();
  const twice = groupedBy(parts, ({ file }) => file).find(({ length }) => length > 1);
  if (twice)
    throw unsupported(`a list that has ${twice[0].file} twice`, 'it would read it once; use union');
  const isParquet = (part: FilePart): boolean =>
    formatOfFile(part.file, options)?.name === 'parquet' && !parseFileName(part.file).isGzip;
  if (!parts.every(isParquet) || !canUseEngineReader(given, options))
    return readInNode(cluster, parts, given, options);

  async function bind(type: RowType | undefined): Promise<Frame> {
    const parquet = await parquetParts(cluster, parts, type, options);
    if (parquet.length === 0) return readInNode(cluster, parts, type, options);
    const own = type ?? typeOfParts(parquet);
    return { type: own, plan: await scanParquet(cluster, parquet, own, options) };
  }
  return bindFiles(() => versionOf(cluster, parts), bind, given);
}

async function partsAt(cluster: Cluster, path: string): Promise<readonly FilePart[]> {
  const listing = await unlessMissing(listFiles(cluster, path));
  if (!listing) throw missingPath(path, hasPattern(path));
  const { parts, depth } = listing;
  if (!isOneFile(listing)) await checkOutsideTables(cluster, ancestorOf(path, depth), parts);
  return parts;
}

function filesOf(parts: readonly FilePart[], options: ReadOptions): Files {
  const [{ depth }] = parts;
  const others = parts.flatMap((part) =>
    part.depth === depth ? [] : [[part.file, part.depth] as const],
  );
  return { options: shippable(options), depth, depths: Object.fromEntries(others) };
}

export function checkOnSpark(options: ReadOptions): void {
  checkStoreOptions(options);
  if (valueOptionsOf(options).includes('cells')) {
    throw unsupported(
      'cells',
      'its functions cannot be sent to the executors; read those columns as strings, and clean them with map',
    );
  }
  if (!options.onMalformed) return;
  throw unsupported(
    'onMalformed',
    "the rows are read on the executors; use mode: 'permissive' to see the bad ones",
  );
}

function contentsOf(parts: readonly FilePart[]): Relation {
  return select(binaryFiles(exactPaths(parts)), ['path', 'content']);
}

async function readInNode(
  cluster: Cluster,
  parts: readonly FilePart[],
  given: RowType | undefined,
  options: Options,
): Promise<Frame> {
  const type =
    given ?? inferredType(parts.length === 0 ? structOf([]) : await infer(cluster, parts, options));
  const { schema } = coreOfType(type);
  await checkParts([], coreOfType(type), options);
  if (parts.length === 0)
    return { type, plan: tablePlan(`(${emptyQuery(SPARK, schema)})`, schema) };
  if (given) await checkTexts(cluster, parts, given, options);
  if (given && !options.isQuiet) await checkRecords(cluster, parts, given, options);
  const job = { kind: 'read', output: type, ...filesOf(parts, options) } as const;
  const rows = (): Promise<Relation> => cluster.pipe(contentsOf(parts), CONTENTS, job, schema);
  return { type, plan: cluster.addSource(schema, rows) };
}

/**
 * Binds the headers, and gives the warnings. An action's executors cannot report to this process, so
 * `onWarning` costs a pass over the text. Without it, only the heads are looked at.
 */
async function checkTexts(
  cluster: Cluster,
  parts: readonly FilePart[],
  type: RowType,
  options: Options,
): Promise<void> {
  const core = coreOfType(type);
  const warn = warnerOf(options);
  const headed = parts.filter((part) =>
    formatOfFile(part.file, options)?.options.includes('header'),
  );
  await forEachWrite(headed, async (part) => {
    const count = HEAD_LINES + (options.skipLines ?? 0);
    const lines = await linesOf(cluster, part, (all) => first(all, Math.min(count, 2 ** 31 - 1)));
    const head = { ...part, content: concatBytes(lines) };
    // Only the header counts here, and what follows it is cut off anywhere.
    await checkParts([head], core, options).catch((error: unknown) => {
      if (error instanceof SchemaError) throw error;
    });
    if (!options.onWarning && !options.isQuiet)
      (await warningsIn(head, core, options)).forEach(warn);
  });

  const texts = parts.filter((part) => formatOfFile(part.file, options)?.infer !== 'declared');
  if (!options.onWarning || texts.length === 0) return;
  const job = { kind: 'warnings', output: type, ...filesOf(parts, options) } as const;
  (await answersOf<Warning>(cluster, contentsOf(texts), job)).forEach(warn);
}

/** Tries the head of each JSON file here. It may be cut within a record, so an executor has the last word. */
async function checkRecords(
  cluster: Cluster,
  parts: readonly FilePart[],
  type: RowType,
  options: ReadOptions,
): Promise<void> {
  await forEachWrite(withFirstRecords(parts, options), async (part) => {
    const cut = [`substring(CAST(value AS BINARY), 1, ${HEAD_LINE_BYTES}) AS value`];
    const lines = await linesOf(cluster, part, (all) => select(first(all, HEAD_LINES), cut));
    const head = { ...part, content: concatBytes(lines) };
    await checkFirstRecords([head], coreOfType(type), options).catch(() => {
      const job = { kind: 'firstRecords', output: type, ...filesOf([part], options) } as const;
      return answersOf(cluster, contentsOf([part]), job);
    });
  });
}

/** One task reads every file, since a value in one can settle the type of a column in another. */
async function infer(
  cluster: Cluster,
  parts: readonly FilePart[],
  options: ReadOptions,
): Promise<StructType> {
  const job = { kind: 'infer', ...filesOf(parts, options) } as const;
  const [{ schema, warnings }] = await answersOf<{ schema: StructType; warnings: Warning[] }>(
    cluster,
    inPartitions(contentsOf(parts), 1),
    job,
  );
  warnings.forEach(warnerOf(options));
  return schema;
}

/** Of a job whose rows are JSON texts. */
async function answersOf<T>(cluster: Cluster, contents: Relation, job: ExecutorJob): Promise<T[]> {
  const rows = await cluster.rows<string>(
    await cluster.pipe(contents, CONTENTS, job, textSchema(1)),
  );
  return rows.map(([json]) => JSON.parse(json) as T);
}
