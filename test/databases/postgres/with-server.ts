// Usage: tsx test/databases/postgres/with-server.ts <command> [arguments]
// Runs a command with a throwaway server in its PG variables.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import setup from './server.js';

const env = { ...process.env };
const stop = await setup({
  provide(_, config) {
    for (const [name, value] of Object.entries(config))
      env[`PG${name.toUpperCase()}`] = String(value);
  },
});
try {
  const [command, ...args] = process.argv.slice(2);
  [process.exitCode] = await once(spawn(command, args, { env, stdio: 'inherit' }), 'close');
} finally {
  await stop();
}
