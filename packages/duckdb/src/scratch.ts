import type { DuckDBConnection } from '@duckdb/node-api';
import { emptyQuery, type Statement } from '#dataset';
import type { Batch } from '#encoder';
import type { StructType } from '#schema';
import { appendBatch } from './append.js';
import type { DuckClient } from './client.js';
import { DUCKDB } from './dialect.js';

/** The tables that hold rows between JavaScript and SQL. */
export class Scratch {
  readonly #client: DuckClient;
  #count = 0;

  constructor(client: DuckClient) {
    this.#client = client;
  }

  async fromQuery({ sql, parameters }: Statement, signal: AbortSignal): Promise<string> {
    const table = `${this.#client.scratch}.t${++this.#count}`;
    await this.#client.rows({ sql: `CREATE TABLE ${table} AS ${sql}`, parameters }, signal);
    return table;
  }

  async fromBatches(
    batches: AsyncIterable<Batch> | Iterable<Batch>,
    schema: StructType,
    signal?: AbortSignal,
  ): Promise<string> {
    const client = this.#client;
    const name = `t${++this.#count}`;
    const table = `${client.scratch}.${name}`;
    await client.run(`CREATE TABLE ${table} AS ${emptyQuery(DUCKDB, schema)}`);
    try {
      // A lease for each batch, since `batches` may take any time, and the database may close meanwhile.
      for await (const batch of batches) {
        await client.with(
          signal,
          (lease) => lease.call(() => this.#append(lease.connection, name, batch)),
          true,
        );
      }
      return table;
    } catch (error) {
      await this.drop(table);
      throw error;
    }
  }

  /** It never fails: a table that stays goes when the database closes. */
  drop(table: string): Promise<void> {
    return this.#client.run(`DROP TABLE ${table}`).catch(() => undefined);
  }

  async #append(connection: DuckDBConnection, table: string, batch: Batch): Promise<void> {
    const { driver, scratch } = this.#client;
    appendBatch(driver, await connection.createAppender(table, 'main', scratch), batch);
  }
}
