import { randomBytes } from 'node:crypto';
import { driverOf, refusal, run, type PgClient } from './connection.js';

const NO_TRANSACTION = '25P01';

export interface Transaction {
  commit(): Promise<void>;
  /** It never fails, so that the error that led to it is the one that is seen. */
  rollback(): Promise<void>;
  /** Commits once those that began inside it have ended, since a commit would end them too. */
  leave(): Promise<void>;
}

interface Level {
  /** Set if it was left while another was open inside it. */
  finish?: () => Promise<void>;
}

/** What is open on each connection, from the outermost in. */
const openLevels = new WeakMap<PgClient, Level[]>();

/** Starts a transaction on one connection, or a savepoint if one is open there. */
export async function begin(client: PgClient): Promise<Transaction> {
  const savepoint = `SAVEPOINT ${uniqueName()}`;
  // Older drivers do not say whether a transaction is open, and then only the server can.
  const isNested =
    driverOf(client).getTransactionStatus?.() !== 'I' &&
    (await run(client, savepoint).then(
      () => true,
      (error: unknown) => {
        if (((error as Error).cause as { code?: string }).code === NO_TRANSACTION) return false;
        throw error;
      },
    ));
  if (!isNested) await run(client, 'BEGIN');

  const levels = openLevels.get(client) ?? [];
  const level: Level = {};
  openLevels.set(client, levels);
  levels.push(level);
  const close = async (): Promise<void> => {
    if (!levels.includes(level)) return;
    levels.length = levels.indexOf(level);
    await levels.at(-1)?.finish?.();
  };

  const commit = async (): Promise<void> => {
    const { command } = await run(client, isNested ? `RELEASE ${savepoint}` : 'COMMIT');
    // The server answers so, without an error, if a statement in the transaction has failed.
    if (command === 'ROLLBACK') {
      throw refusal(
        'another statement on this connection failed, so the transaction was rolled back',
        'Use a Pool, which gives each call a connection of its own.',
      );
    }
    await close();
  };
  const rollback = async (): Promise<void> => {
    // One that is no longer open must not undo whatever is open now.
    if (!levels.includes(level)) return;
    const undo = isNested ? [`ROLLBACK TO ${savepoint}`, `RELEASE ${savepoint}`] : ['ROLLBACK'];
    for (const statement of undo) await run(client, statement).catch(() => undefined);
    await close().catch(() => undefined);
  };
  const finish = (): Promise<void> =>
    commit().catch(async (error: unknown) => {
      await rollback();
      throw error;
    });
  return {
    commit,
    rollback,
    async leave() {
      if (levels.at(-1) === level) await finish();
      else level.finish = finish;
    },
  };
}

export async function inTransaction<R>(client: PgClient, task: () => Promise<R>): Promise<R> {
  const transaction = await begin(client);
  try {
    const result = await task();
    await transaction.commit();
    return result;
  } catch (error) {
    await transaction.rollback();
    throw error;
  }
}

const lastTurns = new WeakMap<PgClient, Promise<unknown>>();

/**
 * A connection has one transaction at a time, so calls that overlap on it take turns. A task
 * must not wait for the user's code, which may itself be waiting for a turn.
 */
export function inTurn<R>(client: PgClient, task: () => Promise<R>): Promise<R> {
  const turn = (lastTurns.get(client) ?? Promise.resolve()).then(task);
  const forget = (): void => undefined;
  lastTurns.set(client, turn.then(forget, forget));
  return turn;
}

export function uniqueName(): string {
  return `rowsmith_${randomBytes(6).toString('hex')}`;
}
