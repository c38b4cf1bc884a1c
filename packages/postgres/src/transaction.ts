import { UnknownOutcome } from '#errors';
import { committing, uniqueName, type TransactionOptions } from '#sql';
import {
  driverOf,
  isDefiniteFailure,
  isIdle,
  clientFailure,
  runOwn,
  sqlStateOf,
} from './connection.js';
import { runEventually, type PgClient, type Result } from './connection.js';

const NO_TRANSACTION = '25P01';
const FAILED_TRANSACTION = '25P02';

export const USE_A_POOL = 'Use a Pool, which gives each call a connection of its own.';

interface Options extends TransactionOptions {
  /** A statement to run first, in the same round trip. */
  readonly first?: string;
  /** An error of the server's leaves the caller's own transaction failed, as it does through pg. */
  readonly failsCaller?: boolean;
}

/** What is open on each connection, from the outermost in. */
const openLevels = new WeakMap<PgClient, Transaction[]>();

/** A transaction on one connection, or a savepoint if one is open there. */
export class Transaction {
  readonly #client: PgClient;
  readonly #what: string;
  readonly #levels: Transaction[];
  readonly #name = uniqueName();
  /**
   * For a shared one: a setting that tells whether the user has ended it. It is `open` until the
   * transaction ends, `committed` after a commit, and what it was before after a rollback.
   */
  readonly #marker: string | undefined;
  readonly #failsCaller: boolean;
  #isNested = false;
  /** Another call has ended inside it, and so counts on its commit. */
  #hasNestedCommits = false;
  #state: 'open' | 'left' | 'committed' | 'rolledBack' = 'open';
  #firstRows: Result['rows'] = [];

  private constructor(
    client: PgClient,
    { what = 'the write', isShared = false, failsCaller = false }: Options,
  ) {
    this.#failsCaller = failsCaller;
    this.#client = client;
    this.#what = what;
    this.#levels = openLevels.get(client) ?? [];
    this.#marker = isShared ? `rowsmith.level_${this.#levels.length}` : undefined;
    openLevels.set(client, this.#levels);
  }

  static async begin(client: PgClient, options: Options = {}): Promise<Transaction> {
    const transaction = new Transaction(client, options);
    await transaction.#begin(options.first);
    return transaction;
  }

  get isNested(): boolean {
    return this.#isNested;
  }

  /** What the statement `first` gave. */
  get firstRows(): Result['rows'] {
    return this.#firstRows;
  }

  async #begin(first = ''): Promise<void> {
    const [client, name, marker] = [this.#client, this.#name, this.#marker];
    const marks =
      marker && `SET ${marker} = '${name} committed'; SET LOCAL ${marker} = '${name} open';`;
    const start = async (statement: string): Promise<void> => {
      this.#firstRows = (await runOwn(client, `${statement}; ${marks ?? ''}${first}`)).rows;
    };
    // The caller's BEGIN may still be in pg's queue, and then only the server can tell.
    if (!isIdle(client)) {
      try {
        await start(`SAVEPOINT ${name}`);
        this.#isNested = true;
      } catch (error) {
        if (sqlStateOf(error) !== NO_TRANSACTION) throw error;
      }
    }
    this.#levels.push(this);
    if (this.#isNested) return;
    await start('BEGIN').catch(async (error: unknown) => {
      // After a timeout, it may yet begin.
      await this.rollback();
      throw error;
    });
  }

  /** Whether it is open, rather than committed by someone else. It throws if it is neither. */
  async isOpen(): Promise<boolean> {
    if (this.#state === 'committed') return false;
    if (this.#state === 'rolledBack') throw this.#undone('another call on this connection failed');
    if (this.#marker === undefined) return true;
    const show = `SELECT pg_catalog.current_setting('${this.#marker}', true)`;
    const [[mark]] = (await this.#run(show)).rows;
    if (mark === `${this.#name} open`) return true;
    if (mark !== `${this.#name} committed`)
      throw this.#undone('a ROLLBACK was sent on this connection');
    this.#close('committed');
    await this.#finishOuter();
    return false;
  }

  async checkOpen(): Promise<void> {
    if (await this.isOpen()) return;
    const cause = new Error('a COMMIT was sent on this connection before its end');
    throw new UnknownOutcome(this.#what, cause, `A part of it may be stored. ${USE_A_POOL}`);
  }

  async commit(): Promise<void> {
    try {
      const { command } = await this.#run(this.#isNested ? `RELEASE ${this.#name}` : 'COMMIT');
      // The server answers so, without an error, if a statement in the transaction has failed.
      if (command === 'ROLLBACK') throw this.#undone();
    } catch (error) {
      if (isDefiniteFailure(error)) throw error;
      // The savepoint may be gone, and a rollback to it would then fail the caller's transaction.
      if (this.#isNested) {
        this.#close('committed');
        await this.#finishOuter().catch(warnOfLoss);
      }
      throw new UnknownOutcome(this.#what, (error as Error).cause);
    }
    this.#close('committed');
    const outer = this.#levels.at(-1);
    if (outer && outer.#marker !== undefined) outer.#hasNestedCommits = true;
    await this.#finishOuter();
  }

  /** It never fails, so that the error that led to it is the one that is seen. */
  async rollback(): Promise<void> {
    // One that is no longer open must not undo whatever is open now.
    if (!this.#levels.includes(this)) return;
    const client = this.#client;
    const undo = this.#isNested ? `ROLLBACK TO ${this.#name}` : 'ROLLBACK';
    try {
      await runOwn(client, undo);
      if (this.#isNested) await runOwn(client, `RELEASE ${this.#name}`).catch(() => undefined);
    } catch (error) {
      if (!isDefiniteFailure(error)) runEventually(client, undo);
    }
    this.#close('rolledBack');
    if (this.#hasNestedCommits) warnOfLoss(this.#undone('it could not go on'));
    await this.#finishOuter().catch(warnOfLoss);
  }

  /** Commits once those that began inside it have ended, since a commit would end them too. */
  async leave(): Promise<void> {
    if (this.#levels.at(-1) === this) await this.commit();
    else this.#state = 'left';
  }

  async orRollback<R>(task: () => Promise<R>): Promise<R> {
    try {
      return await task();
    } catch (error) {
      const isInCallers = this.#isNested && this.#levels[0] === this;
      if (this.#failsCaller && isInCallers && sqlStateOf(error) !== undefined)
        this.#close('rolledBack');
      else await this.rollback();
      throw error;
    }
  }

  /** Warns if the connection ends while it is open, until the function that this gives is called. */
  watchForEnd(): () => void {
    const driver = driverOf(this.#client);
    const warn = (): void => warnOfLoss(this.#undone('the connection ended'));
    driver.on('end', warn);
    return () => driver.off('end', warn);
  }

  async #run(statement: string): Promise<Result> {
    return runOwn(this.#client, statement).catch((error: unknown) => {
      throw sqlStateOf(error) === FAILED_TRANSACTION ? this.#undone() : error;
    });
  }

  #undone(reason = 'another statement on this connection failed'): Error {
    // This tells of their loss.
    this.#hasNestedCommits = false;
    return clientFailure(
      `${reason}, so all that was done during ${this.#what} is rolled back`,
      USE_A_POOL,
    );
  }

  #close(state: 'committed' | 'rolledBack'): void {
    const at = this.#levels.indexOf(this);
    if (at >= 0) for (const level of this.#levels.splice(at)) level.#state = state;
  }

  async #finishOuter(): Promise<void> {
    const outer = this.#levels.at(-1);
    if (!outer || outer.#state !== 'left') return;
    await outer.orRollback(async () => {
      if (await outer.isOpen()) await outer.commit();
    });
  }
}

/** For a loss that no call can be relied on to throw. */
export function warnOfLoss(error: unknown): void {
  process.emitWarning((error as Error).message, { type: 'RowsmithWarning', code: 'rolled_back' });
}

export function inTransaction<R>(
  client: PgClient,
  task: (transaction: Transaction) => Promise<R>,
  options?: Options,
): Promise<R> {
  return committing(Transaction.begin(client, options), task);
}
