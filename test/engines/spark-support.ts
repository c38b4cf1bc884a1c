import { execFileSync } from 'node:child_process';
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
    // A process that has died stays in the table until its parent asks after it.
    return !execFileSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).includes(
      'Z',
    );
  } catch (error) {
    if (error.status === 1) return false;
    throw error;
  }
}
