// Usage: node --import tsx test/streams/with-broker.ts <script> [arguments]
// Runs a script with a throwaway broker in KAFKA_BROKER.
import { spawnSync } from 'node:child_process';
import { startKafka } from './kafka.js';

const { plain, stop } = await startKafka();
const env = { ...process.env, KAFKA_BROKER: plain };
const args = [...process.execArgv, ...process.argv.slice(2)];
process.exitCode = spawnSync(process.execPath, args, { env, stdio: 'inherit' }).status ?? 1;
await stop();
