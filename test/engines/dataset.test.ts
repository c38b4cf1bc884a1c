import { expect, inject, onTestFinished, test } from 'vitest';
import { connect } from 'rowsmith/dataset';
import { describeDataset } from '../dataset/suites/index.js';
import { opened } from '../dataset/support.js';
import { ROOT, run } from '../support/project.js';

// test/dataset/duckdb.heavy.test.ts runs the same on the other engine, and is a part of this suite too.
describeDataset(opened(inject('sparkUrl')));

test("a Parquet footer is found across Spark's splits", async () => {
  const config = { 'spark.sql.files.maxPartitionBytes': 100 };
  const db = await connect(inject('sparkUrl'), { config });
  onTestFinished(() => db.close());
  const rows = await db.read('fixtures/cases/columnar/pandas-index.parquet');
  expect(await rows.select('id').collect()).toEqual([{ id: 1n }, { id: 2n }, { id: 3n }]);
});

test('the example prints the same on both engines', () => {
  const example = (...args) =>
    run(process.execPath, ['--import', 'tsx', 'examples/dataset/main.ts', ...args], ROOT);
  expect(example(inject('sparkUrl'))).toStrictEqual({ ...example(), status: 0 });
});
