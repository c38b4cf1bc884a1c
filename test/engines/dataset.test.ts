import { describe, inject } from 'vitest';
import { describeDataset } from '../dataset/suites/index.js';
import { opened } from '../dataset/support.js';

describe('DuckDB', () => describeDataset(opened()));
describe('Spark', () => describeDataset(opened(inject('sparkUrl'))));
