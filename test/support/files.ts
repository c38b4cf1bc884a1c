import { mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { parquetMetadata } from 'hyparquet';
import { rowEncoder } from 'rowsmith';
import { readRows, writeRows } from 'rowsmith/files';
import { temporaryFolder } from './temporary.js';

/** A new folder with these files. Gives the function that makes a path in it. */
export function folderWith(files = {}) {
  const folder = temporaryFolder(tmpdir(), 'rowsmith-');
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return (name = '') => join(folder, name);
}

export function listing(folder) {
  return readdirSync(folder, { recursive: true }).sort();
}

/** The size and the codec of each row group, in a Parquet file or in a folder's parts. */
export function rowGroupsIn(path) {
  if (statSync(path).isDirectory()) {
    const parts = listing(path).filter((name) => name.endsWith('.parquet'));
    return parts.flatMap((name) => rowGroupsIn(join(path, name)));
  }
  const { row_groups: groups } = parquetMetadata(new Uint8Array(readFileSync(path)).buffer);
  return groups.map(({ num_rows: rows, columns }) => `${rows} ${columns[0].meta_data.codec}`);
}

/** The rows of a source as cells. */
export async function readCells(source, schema, options) {
  const encoder = rowEncoder(schema);
  return (await readRows(source, encoder, options)).map(encoder.toRow);
}

export function readText(format, content, schema, options) {
  return readCells(Buffer.from(content), schema, { format, ...options });
}

/** The content as a stream that ends a piece every `size` bytes. */
export function inPieces(content, size) {
  const bytes = Buffer.from(content);
  const count = Math.ceil(bytes.length / size);
  return Readable.from(
    Array.from({ length: count }, (_, at) => bytes.subarray(at * size, (at + 1) * size)),
  );
}

/** The bytes of one file with these rows. */
export async function bytesOfRows(rows, encoder, options) {
  const chunks = [];
  await writeRows(
    new WritableStream({ write: (chunk) => chunks.push(chunk) }),
    rows,
    encoder,
    options,
  );
  return Buffer.concat(chunks);
}
