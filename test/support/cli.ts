import { MessageChannel, Worker, receiveMessageOnPort } from 'node:worker_threads';

const HANG_MILLIS = 180_000;

let thread;

function startThread() {
  const { port1: port, port2 } = new MessageChannel();
  const done = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(new URL('cli-thread.js', import.meta.url), {
    // Without vitest's flags, it loads the build and prints warnings, as the command does.
    execArgv: [],
    workerData: { port: port2, done },
    transferList: [port2],
  });
  worker.unref();
  return { worker, port, done };
}

/**
 * Runs the built command, and gives what a process would. A thread keeps the code loaded from one
 * run to the next, since loading it takes longer than most commands do.
 */
export function runCli(args, cwd) {
  const { worker, port, done } = (thread ??= startThread());
  const before = process.cwd();
  // A thread has the working folder of its process.
  process.chdir(cwd);
  try {
    Atomics.store(done, 0, 0);
    port.postMessage({ args, cwd: process.cwd() });
    if (Atomics.wait(done, 0, 0, HANG_MILLIS) !== 'timed-out')
      return receiveMessageOnPort(port).message;
    thread = undefined;
    void worker.terminate();
    throw new Error(`rowsmith ${args.join(' ')} did not end`);
  } finally {
    process.chdir(before);
  }
}
