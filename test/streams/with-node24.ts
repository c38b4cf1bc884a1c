// Usage: tsx test/streams/with-node24.ts <Node's arguments>
// The Kafka client needs a later Node than rowsmith does, so this installs one if it must.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE, condaInstall } from '../support/install.js';

const own = join(CACHE, 'node24', 'bin', 'node');
const node = parseInt(process.versions.node) >= 24 ? process.execPath : own;
if (!existsSync(node)) condaInstall(join(CACHE, 'node24'), 'nodejs=24');
// Spark's executors, and the test of the error on an earlier Node, keep this one.
const env = { ...process.env, ROWSMITH_FIRST_NODE: process.execPath };
process.exitCode = spawnSync(node, process.argv.slice(2), { env, stdio: 'inherit' }).status ?? 1;
