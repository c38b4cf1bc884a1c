import { inject } from 'vitest';
import { describeEndpoints } from '../dataset/suites/endpoints.js';
import { describeStreams } from '../dataset/suites/streams.js';
import { describeUpgrades } from '../dataset/suites/upgrades.js';
import { opened } from '../dataset/support.js';

// test/dataset/streams.heavy.test.ts runs the same on the other engine.
const engine = opened(inject('sparkUrl'));
describeStreams(engine);
describeEndpoints(engine);
describeUpgrades(engine);
