import { parquetMetadata, type FileMetaData, type RowGroup } from 'hyparquet';
import { createBatch } from '#encoder';
import type { Match, StructType } from '#schema';
import type { RandomAccess, Source, SourceBatch } from '../source.js';
import { textAt } from '../text/window.js';
import { assembleRows, leavesFor } from './assemble.js';
import { broken, guarded } from './broken.js';
import { decodeChunk, type Chunk } from './chunk.js';
import type { Decompressors } from './codecs.js';
import { schemaTreeOf, type Leaf } from './schema.js';

/** A column of a row group is decoded whole. This is as many rows as pyarrow puts in one. */
const MAX_VALUES = 2 ** 26;

/** Opens a Parquet file. Only the columns that are wanted are read, a row group at a time. */
export async function openParquet(file: RandomAccess, codecs: Decompressors): Promise<Source> {
  const metadata = await readFooter(file);
  const { root, leafCount } = guarded('its schema', [], () => schemaTreeOf(metadata.schema));
  const schema = root.type as StructType;
  guarded('its footer', [], () => checkCounts(metadata, leafCount));

  async function readChunk({ columns }: RowGroup, leaf: Leaf): Promise<[Leaf, Chunk]> {
    const { meta_data: meta, file_path: elsewhere } = columns[leaf.index];
    if (!meta || elsewhere)
      throw broken('it is encrypted, or lies in another file', 'malformed', leaf.path);
    // Some writers give 0 for a dictionary that is not there.
    const offsets = [meta.dictionary_page_offset, meta.data_page_offset]
      .map(Number)
      .filter((offset) => offset > 0);
    const start = Math.min(...offsets);
    const end = start + Number(meta.total_compressed_size);
    if (!(start <= end && end <= file.size))
      throw broken('it lies outside the file', 'truncated', leaf.path);
    if (meta.type !== leaf.element.type)
      throw broken('its type is not that of the schema', 'malformed', leaf.path);
    const bytes = await file.read(start, end);
    return [leaf, guarded('a page', leaf.path, () => decodeChunk(bytes, meta, leaf, codecs))];
  }

  async function* batches(wanted: readonly Match[]): AsyncGenerator<SourceBatch> {
    const leaves = wanted.flatMap((match) => leavesFor(root.children[match.index], match));
    for (const group of metadata.row_groups.filter(({ num_rows: rows }) => rows > 0)) {
      const chunks = new Map<Leaf, Chunk>();
      for (const leaf of leaves) chunks.set(...(await readChunk(group, leaf)));
      yield {
        batch: createBatch(schema, assembleRows(root.children, chunks, Number(group.num_rows))),
      };
    }
  }
  const hasNanos = metadata.schema.some(
    ({ logical_type: type }) => type?.type === 'TIMESTAMP' && type.unit === 'NANOS',
  );
  return { schema, hasNanos, batches };
}

async function readFooter(file: RandomAccess): Promise<FileMetaData> {
  const tail = await file.read(Math.max(0, file.size - 8), file.size);
  const magic = textAt(tail, 4, tail.length);
  if (magic === 'PARE') throw broken('it is encrypted');
  if (magic !== 'PAR1' || file.size < 12)
    throw broken('it does not end in PAR1, so it is cut short or is no Parquet', 'truncated');
  const size = new DataView(tail.buffer, tail.byteOffset).getUint32(0, true);
  if (size > file.size - 12)
    throw broken(`its footer claims ${size} bytes, and the file has ${file.size}`);
  const footer = await file.read(file.size - 8 - size, file.size);
  return guarded('its footer', [], () => parquetMetadata(footer, { geoparquet: false }));
}

/** Nulls take next to no bytes, so a count is believed only where the others agree with it. */
function checkCounts(
  { row_groups: groups, num_rows: total }: FileMetaData,
  leafCount: number,
): void {
  for (const { columns, num_rows: rows } of groups) {
    const counts = columns.map(({ meta_data: meta }) => meta?.num_values ?? rows);
    if (columns.length !== leafCount || rows < 0 || counts.some((count) => count < rows)) {
      throw broken('a row group does not match its columns');
    }
    if ([rows, ...counts].some((count) => count > MAX_VALUES)) {
      throw broken(
        `a row group has over ${MAX_VALUES} values in one column; write smaller groups`,
        'limit',
      );
    }
  }
  if (groups.reduce((sum, group) => sum + group.num_rows, 0n) !== total)
    throw broken('its row groups do not add up');
}
