// The other end of cli.ts: runs each command that it is sent, and answers with what that printed.
import { Buffer } from 'node:buffer';
import process from 'node:process';
import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';
import { workerData } from 'node:worker_threads';

const { port, done } = workerData;

function capture(stream) {
  const pieces = [];
  stream.write = (piece) => pieces.push(Buffer.from(piece)) > 0;
  return () => Buffer.concat(pieces.splice(0)).toString();
}

const [stdout, stderr] = [process.stdout, process.stderr].map(capture);

let crash;
process.on('uncaughtException', (error) => (crash ??= error));

port.on('message', async ({ args, cwd }) => {
  // graceful-fs replaces it with one that remembers the folder of an earlier command.
  process.cwd = () => cwd;
  const status = await import('../../packages/cli/dist/main.js')
    .then(({ main }) => main(args))
    .catch((error) => (crash ??= error));
  // Warnings and unhandled rejections come a tick later.
  await setImmediate();
  if (crash) process.stderr.write(`${inspect(crash)}\n`);
  port.postMessage({ status: crash ? 1 : status, stdout: stdout(), stderr: stderr() });
  crash = undefined;
  // A command expects to have its process to itself.
  for (const signal of ['SIGINT', 'SIGTERM']) process.removeAllListeners(signal);
  Atomics.store(done, 0, 1);
  Atomics.notify(done, 0);
});
