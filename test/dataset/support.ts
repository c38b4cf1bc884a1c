import { deepStrictEqual } from 'node:assert';
import { inspect } from 'node:util';
import { afterAll, beforeAll } from 'vitest';
import { none, rowEncoder, some } from 'rowsmith';
import { connect } from 'rowsmith/dataset';

export const MODULES = ['jobs.ts', 'stream-jobs.ts'].map((name) => new URL(name, import.meta.url));

/** A connection for the enclosing suite, in `db`. */
export function opened(target) {
  const engine = { target, isSpark: target !== undefined, db: undefined };
  beforeAll(async () => {
    engine.db = await connect(target, { modules: MODULES });
  });
  afterAll(() => engine.db?.close());
  return engine;
}

/** Gives the function that makes a Dataset of a schema and rows of cells. */
export const tableOn =
  (engine) =>
  (ddl, ...rows) =>
    engine.db.from(rows.map(rowEncoder(ddl).fromRow), rowEncoder(ddl));

const textOf = (value) =>
  inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null });

export function sorted(rows) {
  return rows
    .map((row) => [textOf(row), row])
    .sort(([a], [b]) => (a < b ? -1 : Number(a > b)))
    .map(([, row]) => row);
}

/** In any order. vitest's own equality takes a field named `constructor` for the object's class. */
export async function expectRows(dataset, expected) {
  deepStrictEqual(sorted(await dataset.collect()), sorted(expected));
}

const sale = (id, country, qty, price, weight, note, buyer) => ({
  saleId: 2n ** 60n + BigInt(id),
  country,
  qty,
  price,
  weight,
  note,
  isGift: id % 2 === 0,
  soldAt: new Date(Date.UTC(2024, 1, id)),
  buyer,
});

export const SALES = [
  sale(1, 'de', 1, '19.90', 0.5, some("it's ${x} \\ `é`"), { fullName: 'Ann', age: 30 }),
  sale(2, 'de', 4, '0.05', null, none, { fullName: 'Bo' }),
  sale(3, 'fr', 3, '100.00', 2, some(''), null),
  sale(4, 'us', 2, '-7.25', null, some('Z'), { fullName: 'Cy', age: 51 }),
];

export const foos = (...numbers) => numbers.map((a) => ({ a, b: `b${a}` }));
