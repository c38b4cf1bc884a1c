import { UnknownOutcome } from '#errors';
import { clientFailure, uniqueName } from '#sql';
import type { TextRows, Transaction as SqlTransaction, TransactionOptions } from '#sql';
import {
  NAME,
  command,
  isDefiniteFailure,
  ownRows,
  sendText,
  serverErrorOf,
  warningsOf,
} from './connection.js';
import type { Connection, Status } from './connection.js';

/** A bit of a status. That for autocommit can be wrong in a new session. */
const IN_TRANSACTION = 1;

const NOT_ROLLED_BACK = 1196;
const NO_SAVEPOINT = 1305;

/** `completion_type` could make either start another transaction, or hang up. */
export const [COMMIT, ROLLBACK] = ['COMMIT', 'ROLLBACK'].map(
  (verb) => `${verb} AND NO CHAIN NO RELEASE`,
);

export async function hasTransaction(connection: Connection): Promise<boolean> {
  return ((await command(connection, 'DO 0')).serverStatus & IN_TRANSACTION) !== 0;
}

/** A transaction on one connection, or a savepoint if one is open there or autocommit is off. */
export class Transaction implements SqlTransaction {
  readonly #connection: Connection;
  readonly #what: string;
  readonly #name = uniqueName();
  /** For a shared one: a savepoint, which is gone if the user has ended the transaction. */
  readonly #marker: string | undefined;
  #isNested = false;
  #hasSetAutocommit = false;
  #isOpen = true;

  private constructor(
    connection: Connection,
    { what = 'the write', isShared }: TransactionOptions,
  ) {
    this.#connection = connection;
    this.#what = what;
    this.#marker = isShared ? uniqueName() : undefined;
  }

  /** `isRead` lets it join a transaction that someone has left open on a pool's connection. */
  static async begin(
    connection: Connection,
    options: TransactionOptions,
    isRead = false,
  ): Promise<Transaction> {
    const transaction = new Transaction(connection, options);
    await transaction.#begin(options, isRead);
    return transaction;
  }

  async #begin({ isPooled = false }: TransactionOptions, isRead: boolean): Promise<void> {
    const isOpen = await hasTransaction(this.#connection);
    if (isOpen && isPooled && !isRead) {
      const message = "the pool's connection has a transaction open, which nobody would commit";
      throw clientFailure(
        NAME,
        message,
        'Turn autocommit on, or pass a connection from getConnection.',
      );
    }
    const show = (): Promise<TextRows> =>
      ownRows(sendText(this.#connection, 'SELECT @@autocommit LIMIT 1'));
    const autocommits = !isOpen && Number((await show())[0][0]) === 1;
    this.#isNested = isOpen || (!autocommits && !isPooled);
    if (this.#isNested) await this.#run(`SAVEPOINT ${this.#name}`);
    // START TRANSACTION would release the caller's table locks. But the user's code must find autocommit as it was.
    this.#hasSetAutocommit = autocommits && !this.#marker;
    if (autocommits)
      await this.#run(this.#hasSetAutocommit ? 'SET autocommit = 0' : 'START TRANSACTION');
    if (this.#marker) await this.#run(`SAVEPOINT ${this.#marker}`);
  }

  async checkOpen(): Promise<void> {
    if (!this.#isOpen) throw clientFailure(NAME, `${this.#what} is rolled back`, 'Run it again.');
    if (!this.#marker) return;
    await this.#run(`RELEASE SAVEPOINT ${this.#marker}`).catch((error: unknown) => {
      if (serverErrorOf(error).errno !== NO_SAVEPOINT) throw error;
      // Whatever is open now is someone else's.
      this.#isOpen = false;
      const cause = new Error('another statement on this connection ended its transaction');
      const remedy = 'Use a Pool, which gives each call a connection of its own.';
      throw new UnknownOutcome(this.#what, cause, `A part of it may be stored. ${remedy}`);
    });
    await this.#run(`SAVEPOINT ${this.#marker}`);
  }

  async commit(): Promise<void> {
    const release = `RELEASE SAVEPOINT ${this.#name}`;
    await this.#run(this.#isNested ? release : COMMIT).catch((error: unknown) => {
      throw isDefiniteFailure(error)
        ? error
        : new UnknownOutcome(this.#what, (error as Error).cause);
    });
    await this.#end();
  }

  /** It fails only if something is left that it should have undone. */
  async rollback(cause?: unknown): Promise<void> {
    if (!this.#isOpen) return;
    const warnings = await this.#run(this.#isNested ? `ROLLBACK TO ${this.#name}` : ROLLBACK)
      .then((status) => warningsOf(this.#connection, status))
      .catch((error: unknown) => {
        // A deadlock takes the savepoint with the transaction. Otherwise, hanging up rolls back.
        if (serverErrorOf(error).errno !== NO_SAVEPOINT) this.#connection.stream.destroy();
        return [];
      });
    await this.#end();
    const warning = warnings.find(({ errno }) => errno === NOT_ROLLED_BACK);
    if (!warning) return;
    const remedy = 'A table without transactions keeps what was written before the failure.';
    throw new UnknownOutcome(this.#what, cause ?? warning, remedy);
  }

  async orRollback<R>(task: () => Promise<R>): Promise<R> {
    try {
      return await task();
    } catch (error) {
      await this.rollback(error);
      throw error;
    }
  }

  async #end(): Promise<void> {
    this.#isOpen = false;
    if (!this.#hasSetAutocommit) return;
    await this.#run('SET autocommit = 1').catch(() => this.#connection.stream.destroy());
  }

  #run(statement: string): Promise<Status> {
    return command(this.#connection, statement);
  }
}
