// Inputs that are ordinary, but wide, skewed or well compressed.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rowEncoder, type Encoder } from 'rowsmith';
import { readBatches, readRows, readSchema, writeRows } from 'rowsmith/files';

export interface EdgeCase {
  readonly name: string;
  readonly size: number;
  readonly isReady?: boolean;
  readonly prepare?: (size: number, folder: string) => Promise<void> | void;
  /** Gives a count of what it got, which must be `size`. */
  readonly run: (size: number, folder: string) => Promise<number>;
}

function* repeated<T>(count: number, valueAt: (at: number) => T): Generator<T> {
  for (let at = 0; at < count; at++) yield valueAt(at);
}

async function countOf(batches: AsyncIterable<readonly unknown[]>): Promise<number> {
  let count = 0;
  for await (const batch of batches) count += batch.length;
  return count;
}

const Id = rowEncoder('id INT');
const Text = rowEncoder('id INT, text STRING');
const Embedding = rowEncoder('id INT, vector ARRAY<FLOAT>');

const idsIn = (path: string): Promise<number> => countOf(readBatches(path, Id));

/** Each is a string of its own, as those from a source would be. */
const textOf = (id: number, length: number): string => Buffer.alloc(length, `${id} `).toString();

export const CASES: readonly EdgeCase[] = [
  {
    name: 'one JSON record of n keys',
    size: 10_000,
    prepare(size, folder) {
      const record = Object.fromEntries(repeated(size, (at) => [`key${at}`, at] as const));
      writeFileSync(join(folder, 'a.json'), JSON.stringify(record));
    },
    async run(_, folder) {
      const path = join(folder, 'a.json');
      const [row] = await readRows(path, rowEncoder(await readSchema(path)));
      return Object.keys(row).length;
    },
  },
  {
    name: '`readSchema` on n CSV columns',
    size: 10_000,
    prepare(size, folder) {
      const line = (row: number): string =>
        [...repeated(size, (at) => (row === 0 ? `column${at}` : `${row}.${at}`))].join();
      writeFileSync(join(folder, 'a.csv'), [...repeated(11, line)].join('\n'));
    },
    run: async (_, folder) => (await readSchema(join(folder, 'a.csv'))).fields.length,
  },
  {
    name: 'n rows into 3,650 Parquet partitions',
    size: 2_000_000,
    async run(size, folder) {
      const rows = repeated(size, (id) => ({ id, text: `row ${id}`, day: id % 3650 }));
      const options = { format: 'parquet', partitionBy: ['day'] } as const;
      await writeRows(
        join(folder, 'table'),
        rows,
        rowEncoder('id INT, text STRING, day INT'),
        options,
      );
      return idsIn(join(folder, 'table'));
    },
  },
  {
    name: 'writing n rows, every other one of 300 kB',
    size: 10_000,
    async run(size, folder) {
      const rows = repeated(size, (id) => ({ id, text: id % 2 === 0 ? null : textOf(id, 3e5) }));
      await writeRows(join(folder, 'a.parquet'), rows, Text);
      return idsIn(join(folder, 'a.parquet'));
    },
  },
  {
    name: 'reading n rows of 1 kB from gzipped Arrow',
    size: 1_000_000,
    prepare: (size, folder) =>
      writeRows(
        join(folder, 'a.arrows.gz'),
        repeated(size, (id) => ({ id, text: textOf(id, 1000) })),
        Text,
      ),
    run: (_, folder) => countOf(readBatches(join(folder, 'a.arrows.gz'), Text)),
  },
  {
    name: 'reading one row group of n embeddings of 768 floats',
    size: 100_000,
    async prepare(size, folder) {
      const { DuckDBInstance } = await import('@duckdb/node-api');
      const connection = await (await DuckDBInstance.create()).connect();
      const vector = 'list_transform(range(768), lambda j: sin(i * 768 + j)::float)';
      const rows = `select i::int id, ${vector} vector from range(${size}) t(i)`;
      await connection.run(`copy (${rows}) to $1 (row_group_size ${size})`, [
        join(folder, 'a.parquet'),
      ]);
    },
    run: (_, folder) => countOf(readBatches(join(folder, 'a.parquet'), Embedding)),
  },
  {
    name: '`isIn` and `db.sql` with a list of n ids',
    size: 100_000,
    async run(size) {
      const db = await (await import('rowsmith/dataset')).connect();
      const ids = [...repeated(size, (at) => 2 * at)];
      const rows = (await db.sql`select id::int id from range(${2 * size}) t(id)`).as(
        Id as Encoder<unknown> as Encoder<{ id: number }>,
      );
      const listed = await db.sql`select * from ${rows} where id in (select unnest(${ids}))`;
      const counts = [await rows.where(({ id }) => id.isIn(ids)).count(), await listed.count()];
      await db.close();
      return Math.min(...counts.map(Number));
    },
  },
  {
    name: "a stream's backlog of n events in gzipped Parquet",
    size: 2_000_000,
    async prepare(size, folder) {
      mkdirSync(join(folder, 'in'));
      const events = repeated(size, (at) => ({ id: at % 1000, text: textOf(at % 977, 200) }));
      await writeRows(join(folder, 'in/1.parquet'), events, Text, { compression: 'gzip' });
    },
    async run(_, folder) {
      const db = await (await import('rowsmith/dataset')).connect();
      const sizes = (await db.readStream(join(folder, 'in'), Text))
        .groupByKey('id')
        .mapGroupsWithState((_, events) => ({ id: events.length }), { state: Id, output: Id });
      const options = {
        format: 'parquet',
        checkpoint: join(folder, 'checkpoint'),
        trigger: 'availableNow',
      } as const;
      await (
        await sizes.writeStream(join(folder, 'out'), options)
      ).finished;
      await db.close();
      return (await readRows(join(folder, 'out'), Id)).reduce((sum, { id }) => sum + Number(id), 0);
    },
  },
  {
    name: 'a Postgres cursor of n rows of 100 kB',
    size: 10_000,
    isReady: process.env.PGHOST !== undefined,
    async run(size) {
      const pool = new (await import('pg')).Pool();
      const { queryBatches } = await import('rowsmith/postgres');
      const sql = `select id, repeat('x', 100000) || id "text" from generate_series(1, ${size}) id`;
      const count = await countOf(queryBatches(pool, sql, Text));
      await pool.end();
      return count;
    },
  },
];
