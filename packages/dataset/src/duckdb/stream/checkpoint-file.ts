// The DuckDB file of a checkpoint: made in one step, and open in one job at a time.
import { existsSync } from 'node:fs';
import { mkdir, readdir, realpath, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { QueryError } from '#errors';
import { isHidden, publishFile, stagingPathOf } from '#files';
import { unreadable } from '../../stream/manifest.js';
import { checkpointInUse, notACheckpoint } from '../../stream/refusals.js';
import { DuckClient } from '../client.js';
import { syncFolder } from './sync.js';

const NAME = 'rowsmith.duckdb';

/** DuckDB locks a file against other processes, but not against its own. */
const filesInUse = new Set<string>();

export interface CheckpointFile {
  readonly client: DuckClient;
  close(): Promise<void>;
}

export type Setup = (client: DuckClient) => Promise<void>;

export function hasCheckpoint(folder: string): boolean {
  return existsSync(join(folder, NAME));
}

/** `setUp` fills a database that is new. Without a folder, it is in memory. */
export async function openFile(folder: string | undefined, setUp: Setup): Promise<CheckpointFile> {
  if (folder === undefined) {
    const client = await DuckClient.open(':memory:', {});
    await setUp(client);
    return { client, close: () => client.close() };
  }
  await mkdir(folder, { recursive: true });
  const file = join(await realpath(folder), NAME);
  if (filesInUse.has(file)) throw checkpointInUse(folder);
  filesInUse.add(file);
  try {
    if (!existsSync(file)) await create(folder, file, setUp);
    const client = await DuckClient.open(file, {}).catch((error: unknown) => {
      if (!(error instanceof QueryError)) throw error;
      const [{ message }] = error.issues;
      const isLocked = /set lock on file|used by another process/.test(message);
      throw isLocked ? checkpointInUse(folder) : unreadable(folder, message, []);
    });
    await removeHalfMade(folder);
    return { client, close: () => client.close().finally(() => filesInUse.delete(file)) };
  } catch (error) {
    filesInUse.delete(file);
    throw error;
  }
}

/** Under another name first, since DuckDB cannot open a file that a kill has left half made. */
async function create(folder: string, file: string, setUp: Setup): Promise<void> {
  const foreign = (await readdir(folder)).find((name) => !isHidden(name) && !name.startsWith(NAME));
  if (foreign !== undefined) throw notACheckpoint(folder, foreign);
  const staged = stagingPathOf(file);
  try {
    const client = await DuckClient.open(staged, {});
    await setUp(client)
      .then(() => client.run('CHECKPOINT'))
      .finally(() => client.close());
    await publishFile(staged, file, false).catch((error: unknown) => {
      // Another job got there first, and the lock will settle which of them runs.
      if (!existsSync(file)) throw error;
    });
    await syncFolder(folder);
  } finally {
    await rm(staged, { force: true });
  }
}

/** It never fails: they do no harm. */
async function removeHalfMade(folder: string): Promise<void> {
  const names = await readdir(folder).catch(() => []);
  const halfMade = names.filter((name) => name.startsWith(`.${NAME}.`));
  await Promise.allSettled(halfMade.map((name) => rm(join(folder, name))));
}
