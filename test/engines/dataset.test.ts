import { inject } from 'vitest';
import { describeDataset } from '../dataset/suites/index.js';
import { opened } from '../dataset/support.js';

// test/dataset/duckdb.test.ts runs the same on the other engine, and is a part of this suite too.
describeDataset(opened(inject('sparkUrl')));
