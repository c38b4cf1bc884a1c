import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { tableFromIPC } from '@uwdata/flechette';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { readParquet } from 'parquet-wasm/node';
import type { Encoder } from 'rowsmith';
import { readRows, writeRows } from 'rowsmith/files';
import type { Job } from '../job.js';

/** hyparquet-writer brings its own version of hyparquet, whose types differ. */
type Schema = NonNullable<Parameters<typeof parquetWriteBuffer>[0]['schema']>;

const bufferOf = (path: string): ArrayBuffer => new Uint8Array(readFileSync(path)).buffer;

/** So that both writers are told the same types. */
async function schemaOf<T>(encoder: Encoder<T>, folder: string): Promise<Schema> {
  const path = join(folder, 'empty.parquet');
  await writeRows(path, [], encoder, { ifExists: 'replace' });
  return parquetMetadata(bufferOf(path)).schema as Schema;
}

function writeWithHyparquet(rows: readonly unknown[], schema: Schema): ArrayBuffer {
  const objects = rows as readonly Record<string, unknown>[];
  const names = Object.keys(objects[0]);
  const columnData = names.map((name) => ({
    name,
    data: objects.map((row) => row[name]),
  }));
  return parquetWriteBuffer({ columnData, schema });
}

function readWithWasm(bytes: Uint8Array): unknown {
  const stream = readParquet(bytes, { batchSize: 65_536 }).intoIPCStream();
  return tableFromIPC(stream, { useBigInt: true, useDate: true }).toArray();
}

const duckdb = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
const connection = await duckdb.connect();

async function readWithDuckDb(path: string): Promise<unknown> {
  return (await connection.run('FROM read_parquet($1)', [path])).getRowObjectsJS();
}

export const parquetToObjects: Job = {
  name: 'Parquet to objects',
  runsOn: ['FLAT', 'NESTED'],
  async prepare({ encoder }, rows, folder) {
    // The peer's own file, with its dictionaries.
    const file = writeWithHyparquet(rows, await schemaOf(encoder, folder));
    const bytes = new Uint8Array(file);
    // DuckDB reads only from a path.
    const path = join(folder, 'peer.parquet');
    writeFileSync(path, bytes);
    return {
      expected: rows,
      contenders: [
        { name: 'rowsmith', run: () => readRows(bytes, encoder, { format: 'parquet' }) },
        { name: 'hyparquet', run: () => parquetReadObjects({ file }) },
        { name: 'parquet-wasm and flechette', run: () => readWithWasm(bytes) },
        { name: 'DuckDB', run: () => readWithDuckDb(path) },
      ],
    };
  },
};

export const objectsToParquet: Job = {
  name: 'objects to Parquet',
  runsOn: ['FLAT', 'NESTED'],
  async prepare({ encoder }, rows, folder) {
    const schema = await schemaOf(encoder, folder);
    const path = join(folder, 'rows.parquet');
    const readBack = (): unknown => parquetReadObjects({ file: bufferOf(path) });
    const ours = async (): Promise<Uint8Array> => {
      await writeRows(path, rows, encoder, { ifExists: 'replace' });
      return readFileSync(path);
    };
    const theirs = (): Uint8Array => {
      writeFileSync(path, new Uint8Array(writeWithHyparquet(rows, schema)));
      return readFileSync(path);
    };
    return {
      expected: rows,
      contenders: [
        { name: 'rowsmith', run: ours, readBack },
        { name: 'hyparquet-writer', run: theirs, readBack },
      ],
    };
  },
};
