// The program that an executor starts for a partition. It is bundled with users' modules, and so
// imports only Node's own. Its arguments are four file descriptors:
//
//   argument  a file of UTF-8 text
//   input     a pipe with one Arrow IPC stream
//   output    a pipe that takes any number of whole IPC streams, one after another
//   outcome   a file that takes `done`, or `failed` and then a line break and the error
//
// For a stateful step, the two pipes carry the messages of `state.py` instead.
// A program that ends without an outcome has failed, whatever its exit status.
import { readFileSync, writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { inspect } from 'node:util';

/**
 * Serves the partition, and ends the process. The chunks of `input` are cut anywhere, and so may
 * be those that `run` gives.
 */
export function servePartition(
  run: (argument: string, input: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>,
): void {
  const [argumentFile, inputPipe, outputPipe, outcomeFile] = process.argv.slice(-4).map(Number);

  // Exits outright, since a user's module may have left a timer or a socket open.
  function finish(outcome: string, status: number): never {
    writeFileSync(outcomeFile, outcome);
    process.exit(status);
  }

  function fail(error: unknown): never {
    finish(`failed\n${typeof error === 'string' ? error : inspect(error)}`, 1);
  }

  async function serve(): Promise<void> {
    const input = new Socket({ fd: inputPipe, readable: true, writable: false });
    const output = new Socket({ fd: outputPipe, readable: false, writable: true });
    for await (const chunk of run(readFileSync(argumentFile, 'utf8'), input))
      await flushed(output, chunk);
    await Promise.all([flushed(process.stdout, ''), flushed(process.stderr, '')]);
  }

  process.on('uncaughtException', fail).on('unhandledRejection', fail);
  serve().then(() => finish('done', 0), fail);
}

function flushed(stream: Socket, chunk: Uint8Array | string): Promise<void> {
  return new Promise((resolve, reject) => {
    stream.write(chunk, (error) => (error ? reject(error) : resolve()));
  });
}
