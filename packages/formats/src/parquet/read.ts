import { createBatch, type Column } from '#encoder';
import type { Match, StructType } from '#schema';
import { rangeIndexOf, withIndexColumn, withIndexField } from '../arrow/pandas-index.js';
import type { Zlib } from '../compression/codecs.js';
import {
  parquetMetadata,
  type ColumnChunk,
  type FileMetaData,
  type RowGroup,
} from '../hyparquet.js';
import type { RandomAccess, FormatReader, ReadBatch } from '../format.js';
import { yieldIfDue } from '../event-loop.js';
import { textAt } from '../text/window.js';
import { assembleRows, leavesFor } from './assemble.js';
import { badParquet, tryDecode } from './errors.js';
import { calendarOf } from './calendar.js';
import { SPARK_SCHEMA, declaredSchemas } from './declared.js';
import { PageQueue } from './page-queue.js';
import {
  MISMARKS_PAGES,
  PageReader,
  locateChunk,
  verifyPages,
  type ParquetFile,
} from './page-reader.js';
import { Prefetcher, withTail, type ByteRange, type ReadRange } from './prefetch.js';
import { leavesOf, schemaTreeOf, type GroupNode, type LeafNode } from './schema.js';

/** About how many bytes of decoded pages make a batch, and the least that one leaf gets of them. */
const BATCH_SIZE = 2 ** 23;
const LEAST_SHARE = 2 ** 16;

/** A batch's columns are assembled without a turn of the event loop. */
const MAX_BATCH_ROWS = 2 ** 14;

/** No bytes back the rows of a file without columns. */
const MAX_EMPTY_ROWS = 2 ** 26;

/**
 * Opens a Parquet file. Only the columns that are wanted are read, a few pages at a time.
 * `timeZone` is that of the writer, for a file in Spark's legacy calendar that does not name it.
 */
export async function openParquet(
  source: RandomAccess,
  zlib: Zlib,
  timeZone?: string,
): Promise<FormatReader> {
  const bytes = source.isRemote ? await withTail(source) : source;
  const footer = await readFooter(bytes);
  const file = { bytes, zlib, createdBy: footer.created_by ?? '' };
  const metadata = new Map(footer.key_value_metadata?.map(({ key, value }) => [key, value ?? '']));
  const calendar = calendarOf(metadata, file.createdBy, timeZone);
  const { root, leafCount, isUnusual } = tryDecode('its schema', [], () =>
    schemaTreeOf(footer.schema, declaredSchemas(metadata), calendar),
  );
  const rowCount = tryDecode('its footer', [], () => countRows(footer, leafCount));
  const groups = footer.row_groups.filter(({ num_rows: rows }) => rows > 0);

  // pyarrow keeps the metadata of a table that it filters or slices.
  const range = rangeIndexOf(metadata.get('pandas'), root.type as StructType);
  const index = range?.length === rowCount ? range : undefined;
  const schema = withIndexField(root.type as StructType, index);

  async function* batches(wanted: readonly Match[]): AsyncGenerator<ReadBatch> {
    const leaves = wanted
      .filter((match) => match.index !== index?.position)
      .flatMap((match) => leavesFor(root.children[match.index], match));
    const chunksOf = ({ columns }: RowGroup): ByteRange[] =>
      leaves.map((leaf) => locateChunk(file, columns[leaf.index], leaf));
    const ahead = bytes.isRemote ? new Prefetcher(bytes, groups.map(chunksOf)) : undefined;
    let firstRow = 0;
    try {
      for (const [at, group] of groups.entries()) {
        const readerOf = (leaf: number): ReadRange | undefined => ahead?.readerOf(at, leaf);
        for await (const rows of readGroup(file, group, root, leaves, readerOf)) {
          yield { batch: createBatch(schema, withIndexColumn(rows, index, firstRow)) };
          firstRow += rows.length;
        }
        ahead?.endGroup(at);
      }
    } finally {
      ahead?.stop();
    }
  }

  async function verify(isWanted: (column: number) => boolean): Promise<void> {
    const leaves = root.children.filter((_, at) => isWanted(at)).flatMap(leavesOf);
    for (const { columns } of groups)
      for (const leaf of leaves) await verifyPages(file, columns[leaf.index], leaf);
  }

  // INT96 has room for nanoseconds, which Spark never uses.
  const hasNanos = footer.schema.some(
    ({ type, logical_type: logical }) =>
      (logical?.type === 'TIMESTAMP' && logical.unit === 'NANOS') ||
      (type === 'INT96' && !metadata.has(SPARK_SCHEMA)),
  );
  const needsOwnReader =
    isUnusual ||
    index !== undefined ||
    MISMARKS_PAGES.test(file.createdBy) ||
    groups.some(({ columns }) => columns.some(isRarelyEncoded));
  return { schema, hasNanos, needsOwnReader, verify, batches };
}

/** DuckDB reads neither Hadoop's LZ4 nor split bytes of a fixed length. */
function isRarelyEncoded({ meta_data: meta }: ColumnChunk): boolean {
  if (meta?.codec === 'LZ4') return true;
  // A damaged footer may lack the list.
  const encodings = new Set(meta?.encodings);
  return meta?.type === 'FIXED_LEN_BYTE_ARRAY' && encodings.has('BYTE_STREAM_SPLIT');
}

async function* readGroup(
  file: ParquetFile,
  { columns, num_rows: rowCount }: RowGroup,
  root: GroupNode,
  leaves: readonly LeafNode[],
  readerOf: (leaf: number) => ReadRange | undefined,
): AsyncGenerator<Column> {
  const share = Math.max(LEAST_SHARE, Math.floor(BATCH_SIZE / leaves.length));
  const queues = leaves.map(
    (leaf, at) =>
      new PageQueue(new PageReader(file, columns[leaf.index], leaf, share, readerOf(at)), leaf),
  );
  for (let left = Number(rowCount); left > 0;) {
    let rows = Math.min(left, MAX_BATCH_ROWS);
    for (const queue of queues) rows = Math.min(rows, await queue.fill(share));
    const disagree = (): Error => badParquet('its columns disagree on how many values there are');
    if (rows === 0) throw disagree();
    const chunks = new Map(queues.map((queue, at) => [leaves[at], queue.take(rows)]));
    left -= rows;
    if (left === 0 && !queues.every(({ isExhausted }) => isExhausted)) throw disagree();
    await yieldIfDue();
    yield assembleRows(root.children, chunks, rows);
  }
}

async function readFooter(file: RandomAccess): Promise<FileMetaData> {
  const tail = await file.read(Math.max(0, file.size - 8), file.size);
  const magic = textAt(tail, 4, tail.length);
  if (magic === 'PARE') throw badParquet('it is encrypted');
  if (magic !== 'PAR1' || file.size < 12)
    throw badParquet('it does not end in PAR1, so it is cut short or is no Parquet', 'truncated');
  const size = new DataView(tail.buffer, tail.byteOffset).getUint32(0, true);
  if (size > file.size - 12)
    throw badParquet(`its footer claims ${size} bytes, and the file has ${file.size}`);
  const footer = await file.read(file.size - 8 - size, file.size);
  return tryDecode('its footer', [], () => parquetMetadata(footer, { geoparquet: false }));
}

/** Nulls take next to no bytes, so a count is believed only where the others agree with it. */
function countRows(
  { row_groups: groups, num_rows: total }: FileMetaData,
  leafCount: number,
): number {
  for (const { columns, num_rows: rows } of groups) {
    const counts = columns.map(({ meta_data: meta }) => meta?.num_values ?? rows);
    if (columns.length !== leafCount || rows < 0 || counts.some((count) => count < rows)) {
      throw badParquet('a row group does not match its columns');
    }
    if (leafCount === 0 && rows > MAX_EMPTY_ROWS)
      throw badParquet(`a row group has over ${MAX_EMPTY_ROWS} rows and no column`, 'limit');
  }
  const sum = groups.reduce((rows, group) => rows + group.num_rows, 0n);
  // Early releases of parquet-rs left the total at 0.
  if (sum !== total && total !== 0n) throw badParquet('its row groups do not add up');
  return Number(sum);
}
