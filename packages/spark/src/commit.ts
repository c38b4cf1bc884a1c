// The last step of a write, which makes its rows visible. No signal cuts it short once it has begun.
import { UnknownOutcome } from '#errors';
import type { Cluster } from './cluster.js';
import { hasFailed } from './connect/index.js';
import { ServerLock } from './lock.js';

/** Runs one command that has an effect. Unless Spark says that it failed, an error leaves that open. */
export async function committing<T>(
  what: string,
  command: () => Promise<T>,
  remedy?: string,
): Promise<T> {
  try {
    return await command();
  } catch (error) {
    throw hasFailed(error) ? error : new UnknownOutcome(what, error, remedy);
  }
}

/** Spark's writers of one folder or table share its `_temporary`, and so need a lock. */
export async function withServerLock<T>(
  cluster: Cluster,
  name: string,
  signal: AbortSignal,
  commit: () => Promise<T>,
): Promise<T> {
  const lock = await ServerLock.take(cluster, name, signal);
  let result: T;
  try {
    signal.throwIfAborted();
    result = await commit();
  } finally {
    await lock.release();
  }
  if (!lock.isLost) return result;
  const cause = 'this program fell silent for so long that another writer went ahead';
  throw new UnknownOutcome(`the write to ${name}`, cause);
}

/** By the last part of the table's name, since the rest may be left out. */
export function withTableLock(
  cluster: Cluster,
  table: string,
  signal: AbortSignal,
  commit: () => Promise<void>,
): Promise<void> {
  const name = table.slice(table.lastIndexOf('.') + 1).replaceAll('`', '');
  return withServerLock(cluster, `table ${name.toLowerCase()}`, signal, commit);
}
