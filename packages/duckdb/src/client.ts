import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { DuckDBConnection, DuckDBInstance, DuckDBResult } from '@duckdb/node-api';
import { failureIn, type Statement } from '#dataset';
import { QueryError, queryFailure } from '#errors';
import { loadDriver, type Driver } from './driver.js';
import { bindParameter } from './parameters.js';
import { FIXED_SETTINGS, checkConfig } from './settings.js';

/** An interrupt is lost if the query has not begun, so it is repeated. */
const INTERRUPT_MILLIS = 20;

/** A connection, for as long as one task needs it. */
export interface Lease {
  readonly connection: DuckDBConnection;
  /** Awaits one native call, which the signal interrupts. */
  call<T>(start: () => Promise<T>): Promise<T>;
  open(statement: Statement): Promise<DuckDBResult>;
  /** Runs a statement to its end. Once it has had its effect, an abort no longer fails it. */
  run(statement: Statement): Promise<DuckDBResult>;
  /** Interrupts the call that is under way, if any, and closes the result. */
  release(): Promise<void>;
}

/** A database and its connections. An open result blocks its own, so each task has one. */
export class DuckClient {
  readonly driver: Driver;
  /** A database in memory, which all the connections see, and which spills to disk. */
  readonly scratch = `rowsmith_${randomUUID().replaceAll('-', '')}`;
  readonly #instance: DuckDBInstance;
  readonly #connections: DuckDBConnection[] = [];
  readonly #leases = new Map<DuckDBConnection, Lease>();
  /** What `db.sql` has set, and how many of those statements each connection has run. */
  readonly #settings: Statement[] = [];
  readonly #applied = new Map<DuckDBConnection, number>();
  #isClosed = false;

  static async open(path: string, config: Readonly<Record<string, unknown>>): Promise<DuckClient> {
    const driver = await loadDriver();
    checkConfig(config);
    const isInMemory = path === ':memory:' || path === '';
    const options = {
      autoinstall_known_extensions: 'false',
      ...(isInMemory && { temp_directory: join(tmpdir(), `rowsmith-${randomUUID()}`) }),
      ...Object.fromEntries(Object.entries(config).map(([name, value]) => [name, String(value)])),
    };
    const { DuckDBInstance } = driver.api;
    // Two instances on one file would overwrite each other's work.
    const opening = isInMemory
      ? DuckDBInstance.create(':memory:', options)
      : DuckDBInstance.fromCache(resolve(path), options);
    const client = new DuckClient(driver, await opening.catch(rethrow));
    for (const sql of [...FIXED_SETTINGS, `ATTACH ':memory:' AS ${client.scratch} (READ_WRITE)`])
      await client.run(sql);
    return client;
  }

  private constructor(driver: Driver, instance: DuckDBInstance) {
    this.driver = driver;
    this.#instance = instance;
  }

  /** The first connection has what `db.sql` made temporary, so only queries get it. */
  async lease(signal?: AbortSignal, isInternal = false): Promise<Lease> {
    signal?.throwIfAborted();
    for (;;) {
      if (this.#isClosed) throw new QueryError('the database is closed', []);
      const free = this.#connections
        .slice(Number(isInternal))
        .find((one) => !this.#leases.has(one));
      if (free) return this.#upToDate(this.#leaseOf(free, signal), signal);
      this.#connections.push(await this.#instance.connect().catch(rethrow));
    }
  }

  async with<T>(
    signal: AbortSignal | undefined,
    task: (lease: Lease) => Promise<T>,
    isInternal = false,
  ): Promise<T> {
    const lease = await this.lease(signal, isInternal);
    try {
      return await task(lease);
    } finally {
      await lease.release();
    }
  }

  /** Runs a statement to its end, and gives its rows as DuckDB's own values. */
  rows(statement: Statement, signal?: AbortSignal): Promise<unknown[][]> {
    return this.with(signal, async (lease) => (await lease.run(statement)).getRows());
  }

  async explain({ sql, parameters }: Statement): Promise<string> {
    const rows = await this.rows({ sql: `EXPLAIN ${sql}`, parameters });
    return rows.map(([, text]) => String(text)).join('\n');
  }

  /** For a statement that changes one connection, which the others must then follow. */
  repeatEverywhere(statement: Statement): void {
    this.#settings.push(statement);
  }

  /** For the housekeeping of the scratch database. */
  async run(sql: string): Promise<void> {
    await this.with(undefined, (lease) => lease.call(() => lease.connection.run(sql)), true);
  }

  async close(): Promise<void> {
    await Promise.all([...this.#leases.values()].map((lease) => lease.release()));
    await this.run(`DETACH ${this.scratch}`).catch(() => undefined);
    this.#isClosed = true;
    await Promise.all([...this.#leases.values()].map((lease) => lease.release()));
    for (const connection of this.#connections) connection.closeSync();
    this.#instance.closeSync();
  }

  async #upToDate(lease: Lease, signal: AbortSignal | undefined): Promise<Lease> {
    const { connection } = lease;
    for (let at = this.#applied.get(connection) ?? 0; at < this.#settings.length; at++) {
      // One may name a schema that has since been dropped. Then a later one has replaced it.
      const isApplied = await lease.open(this.#settings[at]).then(
        () => true,
        () => signal?.aborted !== true,
      );
      if (!isApplied) break;
      this.#applied.set(connection, at + 1);
    }
    return lease;
  }

  #leaseOf(connection: DuckDBConnection, signal: AbortSignal | undefined): Lease {
    let pending: Promise<unknown> = Promise.resolve();
    let result: DuckDBResult | undefined;
    let releasing: Promise<void> | undefined;
    const release = (): Promise<void> =>
      (releasing ??= (async () => {
        signal?.removeEventListener('abort', onAbort);
        const timer = setInterval(() => connection.interrupt(), INTERRUPT_MILLIS);
        await pending.catch(() => undefined);
        clearInterval(timer);
        result?.closeSync();
        this.#leases.delete(connection);
      })());
    const onAbort = (): void => void release();
    signal?.addEventListener('abort', onAbort);

    const call = <T>(start: () => Promise<T>): Promise<T> => {
      const isOver = releasing !== undefined || signal?.aborted === true;
      const work = isOver ? Promise.reject(new Error('it was cancelled')) : start();
      return (pending = work.catch(rethrow));
    };
    const start = async (
      { sql, parameters }: Statement,
      how: 'stream' | 'run',
    ): Promise<DuckDBResult> => {
      const statement = await connection.prepare(sql);
      try {
        parameters.forEach((parameter, at) =>
          bindParameter(this.driver, statement, at + 1, parameter),
        );
        return how === 'run' ? await statement.run() : (result = await statement.stream());
      } finally {
        statement.destroySync();
      }
    };
    const lease: Lease = {
      connection,
      call,
      open: (one) => call(() => start(one, 'stream')),
      run: (one) => call(() => start(one, 'run')),
      release,
    };
    this.#leases.set(connection, lease);
    return lease;
  }
}

function rethrow(cause: unknown): never {
  // What follows is an excerpt of SQL that the user may never have seen.
  const message = (cause as Error).message
    .replace(/\s*\n\nLINE \d+: .*/s, '')
    // So is this, and it advises a setting that is fixed.
    .replace(/(?<=^Invalid Input Error: Division by zero) in expression .*/s, '');
  throw failureIn(message) ?? queryFailure('the DuckDB query failed', message, { cause });
}
