import { describeDataset } from './suites/index.js';
import { opened } from './support.js';

describeDataset(opened());
