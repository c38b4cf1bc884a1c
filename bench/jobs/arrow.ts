import * as flechette from '@uwdata/flechette';
import * as apache from 'apache-arrow';
import { fromArrow, toArrow } from 'rowsmith/arrow';
import type { Job } from '../job.js';
import type { Flat } from '../flat.js';
import type { Nested } from '../nested.js';

type Row = Record<string, unknown>;

function writeWithFlechette(rows: readonly Row[], schema: flechette.Schema): Uint8Array | null {
  const columns = schema.fields.map(({ name, type }): [string, flechette.Column<unknown>] => [
    name,
    flechette.columnFromValues((add) => rows.forEach((row) => add(row[name])), type),
  ]);
  return flechette.tableToIPC(flechette.tableFromColumns(columns), { format: 'stream' });
}

function writeWithApache(rows: readonly Row[], schema: apache.Schema): Uint8Array {
  const vectors = schema.fields.map(({ name, type }): [string, apache.Vector] => [
    name,
    apache.vectorFromArray(
      rows.map((row) => row[name]),
      type as apache.DataType,
    ),
  ]);
  return apache.tableToIPC(new apache.Table(Object.fromEntries(vectors)));
}

/** apache-arrow gives proxies, vectors and numbers for dates, which its users turn into objects. */
const PLAIN = {
  FLAT: (row: Flat): Flat => ({
    id: row.id,
    name: row.name,
    country: row.country,
    age: row.age,
    score: row.score,
    active: row.active,
    note: row.note,
    at: new Date(row.at),
  }),
  NESTED: ({ id, address: { street, city, zip }, tags, items }: Nested): Nested => ({
    id,
    address: { street, city, zip },
    tags: [...tags],
    items: Array.from(items, ({ sku, qty, price }) => ({ sku, qty, price })),
  }),
};

export const objectsToArrow: Job = {
  name: 'objects to Arrow',
  runsOn: ['FLAT', 'NESTED'],
  prepare({ encoder }, rows) {
    const sample = toArrow(rows.slice(0, 1), encoder);
    const flechetteSchema = flechette.tableFromIPC(sample).schema;
    const apacheSchema = apache.tableFromIPC(sample).schema;
    const readBack = (bytes: Uint8Array): unknown => fromArrow(bytes, encoder);
    return {
      expected: rows,
      contenders: [
        { name: 'rowsmith', run: () => toArrow(rows, encoder), readBack },
        {
          name: 'flechette',
          run: () => writeWithFlechette(rows as Row[], flechetteSchema),
          readBack,
        },
        {
          name: 'apache-arrow',
          run: () => writeWithApache(rows as Row[], apacheSchema),
          readBack,
          isAside: true,
        },
      ],
    };
  },
};

export const arrowToObjects: Job = {
  name: 'Arrow to objects',
  runsOn: ['FLAT', 'NESTED'],
  prepare({ name, encoder }, rows) {
    const bytes = toArrow(rows, encoder);
    const options = { useBigInt: true, useDate: true };
    return {
      expected: rows,
      contenders: [
        { name: 'rowsmith', run: () => fromArrow(bytes, encoder) },
        { name: 'flechette', run: () => flechette.tableFromIPC(bytes, options).toArray() },
        {
          name: 'apache-arrow',
          run: () => Array.from(apache.tableFromIPC(bytes), (row) => PLAIN[name](row as never)),
        },
      ],
    };
  },
};
