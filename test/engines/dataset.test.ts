import { expect, inject, test } from 'vitest';
import { describeDataset } from '../dataset/suites/index.js';
import { opened } from '../dataset/support.js';
import { ROOT, run } from '../support/project.js';

// test/dataset/duckdb.test.ts runs the same on the other engine, and is a part of this suite too.
describeDataset(opened(inject('sparkUrl')));

test('the example prints the same on both engines', () => {
  const example = (...args) =>
    run(process.execPath, ['--import', 'tsx', 'examples/dataset/main.ts', ...args], ROOT);
  expect(example(inject('sparkUrl'))).toStrictEqual({ ...example(), status: 0 });
});
