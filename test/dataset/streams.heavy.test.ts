import { describeEndpoints } from './suites/endpoints.js';
import { describeStreams } from './suites/streams.js';
import { describeUpgrades } from './suites/upgrades.js';
import { opened } from './support.js';

const engine = opened();
describeStreams(engine);
describeEndpoints(engine);
describeUpgrades(engine);
