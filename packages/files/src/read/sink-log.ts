// A Spark stream leaves the files of failed batches among the others. Its log says which count.
import { FormatError } from '#errors';
import { namesIn, type Store } from '#store';

export const SINK_LOG = '_spark_metadata';

/** A log has a file for each batch. A compact one also holds all the batches before its own. */
const LOG_FILE = /^\d+(\.compact)?$/;

/** The names of the committed files. Each has a UUID, so they still hold after the folder is moved. */
export async function committedNames(store: Store, log: string): Promise<Set<string>> {
  const files = (await namesIn(store, log))
    .filter((name) => LOG_FILE.test(name))
    .sort((a, b) => parseInt(a, 10) - parseInt(b, 10));
  const compact = files.findLastIndex((name) => name.endsWith('.compact'));
  const names = new Set<string>();
  for (const name of files.slice(Math.max(compact, 0))) {
    for await (const committed of namesLogged(store, `${log}/${name}`)) names.add(committed);
  }
  return names;
}

/** By lines, since a compact file grows for as long as its stream runs. */
async function* namesLogged(store: Store, file: string): AsyncGenerator<string> {
  const opened = await store.open(file);
  try {
    let version: string | undefined;
    for await (const line of linesOf(opened.chunks)) {
      if (version === undefined) version = line;
      else if (version !== 'v1') break;
      else if (line !== '') yield nameIn(line, file);
    }
    if (version !== 'v1') throw noLog(file, new Error('it does not start with v1'));
  } finally {
    await opened.close();
  }
}

async function* linesOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let rest = '';
  for await (const chunk of chunks) {
    const lines = (rest + decoder.decode(chunk, { stream: true })).split(/\r?\n/);
    rest = lines.pop() ?? '';
    yield* lines;
  }
  yield rest;
}

function nameIn(entry: string, file: string): string {
  try {
    const { path } = JSON.parse(entry) as { path: string };
    return decodeURIComponent(path.slice(path.lastIndexOf('/') + 1));
  } catch (cause) {
    throw noLog(file, cause as Error);
  }
}

function noLog(file: string, cause: Error): FormatError {
  const issue = { code: 'malformed', path: [], message: cause.message } as const;
  return new FormatError(`${file} is no log of a Spark stream`, [issue], { file, cause });
}
