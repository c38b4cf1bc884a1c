import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { parseSchema, rowEncoder } from 'rowsmith';
import { arrowSchema, fromArrow } from 'rowsmith/arrow';

export const typeOf = (ddl) => parseSchema(`x ${ddl}`).fields[0].type;

export async function streamsOf(batches) {
  const streams = [];
  for await (const stream of batches) streams.push(stream);
  return streams;
}

export async function rowsOf(session, relation, signal) {
  const streams = await streamsOf(session.run(relation, signal));
  return streams.flatMap((stream) => fromArrow(stream, rowEncoder(arrowSchema(stream))));
}

/** A program for the executors, with all that it imports. */
export async function bundle(url) {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(url)],
    bundle: true,
    write: false,
    platform: 'node',
    format: 'esm',
    conditions: ['rowsmith-source'],
  });
  return outputFiles[0].contents;
}

export function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // A process that has died stays in the table, as a zombie, until its parent asks after it.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch (error) {
    if (error.code === 'ESRCH' || error.code === 'ENOENT') return false;
    throw error;
  }
}
