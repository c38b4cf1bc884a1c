import { beforeAll, expect, inject, test } from 'vitest';
import { QueryError, ValueError } from 'rowsmith';
import { opened, sorted } from '../dataset/support.js';
import { SEED } from '../support/seed.js';
import { ENCODER, Planner, WIDE_ENCODER } from './random-plans.js';

const PLANS = Number(process.env.PLANS ?? 100);
const engines = [opened(), opened(inject('sparkUrl'))];

let sources;
let compared = 0;

beforeAll(async () => {
  const rows = new Planner(SEED).rows(30);
  sources = await Promise.all(engines.map(({ db }) => db.from(rows, ENCODER)));
});

async function outcome(source, seed) {
  const { dataset, isOrdered } = new Planner(seed).plan(source);
  try {
    const rows = await dataset.collect();
    return { schema: dataset.schema, rows: isOrdered ? rows : sorted(rows) };
  } catch (error) {
    const isArithmetic = /overflow|by.zero|out.of.range|too large/i.test(error.message);
    if (isArithmetic && (error instanceof QueryError || error instanceof ValueError))
      return undefined;
    throw error;
  }
}

test.each(Array.from({ length: PLANS }, (_, at) => SEED + at + 1))(
  'the engines agree on plan %i',
  async (seed) => {
    const [duckdb, spark] = await Promise.all(sources.map((source) => outcome(source, seed)));
    // An engine need not compute a value that no result depends on, so one may fail where the other does not.
    if (!duckdb || !spark) return;
    expect(duckdb).toStrictEqual(spark);
    compared++;
  },
);

test('most plans gave rows to compare', () => {
  expect(compared).toBeGreaterThan(0.7 * PLANS);
});

test.each(Array.from({ length: Math.ceil(PLANS / 16) }, (_, at) => SEED + at + 1))(
  'the engines agree on every function, as plan %i calls it',
  async (seed) => {
    const rows = new Planner(seed).wideRows(120);
    const [duckdb, spark] = await Promise.all(
      engines.map(async ({ db }) =>
        new Planner(seed)
          .calls(await db.from(rows, WIDE_ENCODER))
          .orderBy('id')
          .collect(),
      ),
    );
    expect(duckdb).not.toEqual([]);
    expect(duckdb).toStrictEqual(spark);
  },
);
