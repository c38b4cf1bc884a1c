// The DuckDB file of a checkpoint: made in one step, and open in one job at a time.
import { randomUUID } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { mkdir, readdir, realpath, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { QueryError, queryConflict } from '#errors';
import { isHidden } from '#files';
import { publishFile } from '#store';
import { checkpointInUse, lockFolder, notACheckpoint, syncFolder, unreadable } from '#stream';
import { DuckClient } from '../client.js';

const NAME = 'rowsmith.duckdb';

export interface CheckpointFile {
  readonly client: DuckClient;
  /** Throws if the file is no longer in its folder, where the next job would look for it. */
  checkInPlace(): void;
  close(): Promise<void>;
}

export type Setup = (client: DuckClient) => Promise<void>;

/** `setUp` fills a database that is new. Without a folder, it is in memory. */
export async function openCheckpointFile(
  folder: string | undefined,
  setUp: Setup,
): Promise<CheckpointFile> {
  if (folder === undefined) {
    const client = await DuckClient.open(':memory:', {});
    await setUp(client);
    return { client, checkInPlace: () => undefined, close: () => client.close() };
  }
  if (folder.includes('?')) {
    throw new TypeError(`DuckDB cannot keep a checkpoint at a path with a ? in it: ${folder}`);
  }
  await mkdir(folder, { recursive: true });
  const file = join(await realpath(folder), NAME);
  const unlock = await lockFolder(folder);
  if (!unlock) throw checkpointInUse(folder);
  try {
    if (!existsSync(file)) await create(folder, file, setUp);
    const client = await open(folder, file, {});
    await removeHalfMade(folder);
    return {
      client,
      checkInPlace: placeCheck(folder, file),
      close: () => client.close().finally(unlock),
    };
  } catch (error) {
    unlock();
    throw error;
  }
}

/** Nothing, if there is no such file. A job that is running may be writing it, so that is refused. */
export async function withCheckpointFile<T>(
  folder: string,
  use: (client: DuckClient) => Promise<T>,
): Promise<T | undefined> {
  const file = join(folder, NAME);
  if (!existsSync(file)) return undefined;
  const unlock = await lockFolder(folder);
  if (!unlock) throw checkpointInUse(folder);
  try {
    const client = await open(folder, file, { access_mode: 'READ_ONLY' });
    return await use(client).finally(() => client.close());
  } finally {
    unlock();
  }
}

function open(folder: string, file: string, config: Record<string, string>): Promise<DuckClient> {
  return DuckClient.open(file, config).catch((error: unknown) => {
    if (!(error instanceof QueryError)) throw error;
    const [{ message }] = error.issues;
    const isLocked = /set lock on file|used by another process/.test(message);
    throw isLocked ? checkpointInUse(folder) : unreadable(folder, message);
  });
}

function placeCheck(folder: string, file: string): () => void {
  const inode = (): bigint | undefined =>
    statSync(file, { bigint: true, throwIfNoEntry: false })?.ino;
  const opened = inode();
  return () => {
    if (inode() === opened) return;
    throw queryConflict(
      `cannot go on with the checkpoint ${folder}`,
      'it was moved, deleted or replaced while the job ran',
      'Stop a job before you touch its checkpoint.',
    );
  };
}

/** Under another name first, since DuckDB cannot open a file that a kill has left half made. */
async function create(folder: string, file: string, setUp: Setup): Promise<void> {
  const foreign = (await readdir(folder)).find((name) => !isHidden(name) && !name.startsWith(NAME));
  if (foreign !== undefined) throw notACheckpoint(folder, foreign);
  const staged = join(folder, `.${NAME}.${randomUUID()}.tmp`);
  try {
    const client = await DuckClient.open(staged, {});
    await setUp(client)
      .then(() => client.run('CHECKPOINT'))
      .finally(() => client.close());
    await publishFile(staged, file).catch((error: unknown) => {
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
