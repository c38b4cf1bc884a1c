// A Spark stream leaves the files of failed batches among the others. Its log says which count.
import { readFile, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { FormatError } from '#errors';

export const SINK_LOG = '_spark_metadata';

/** A log has a file for each batch. A compact one also holds all the batches before its own. */
const LOG_FILE = /^\d+(\.compact)?$/;

/** The names of the committed files. Each has a UUID, so they still hold after the folder is moved. */
export async function committedNames(folder: string): Promise<Set<string>> {
  const log = join(folder, SINK_LOG);
  const files = (await readdir(log))
    .filter((name) => LOG_FILE.test(name))
    .sort((a, b) => parseInt(a, 10) - parseInt(b, 10));
  const compact = files.findLastIndex((name) => name.endsWith('.compact'));
  const names = new Set<string>();
  for (const name of files.slice(Math.max(compact, 0))) {
    const file = join(log, name);
    for (const one of namesIn(await readFile(file, 'utf8'), file)) names.add(one);
  }
  return names;
}

function namesIn(text: string, file: string): string[] {
  const [version, ...entries] = text.trim().split(/\r?\n/);
  try {
    if (version !== 'v1') throw new Error('it does not start with v1');
    return entries.map((entry) => {
      const { path } = JSON.parse(entry) as { path: string };
      return decodeURIComponent(path.slice(path.lastIndexOf('/') + 1));
    });
  } catch (cause) {
    const issue = { code: 'malformed', path: [], message: (cause as Error).message } as const;
    throw new FormatError(`${file} is no log of a Spark stream`, [issue], { file, cause });
  }
}
