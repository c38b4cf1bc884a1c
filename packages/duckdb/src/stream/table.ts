import { decoded } from '#dataset';
import { coreOf, createEncoder, type EncoderCore, type Shape } from '#encoder';
import { encodeValues } from '#formats';
import { appendBatch } from '../append.js';
import { resultBatches } from '../batches.js';
import type { DuckClient, Lease } from '../client.js';
import { DUCKDB } from '../dialect.js';

export const TEXT: Shape = { kind: 'string' };
export const NUMBER: Shape = { kind: 'safeInt' };
export const BYTES: Shape = { kind: 'binary' };

/** One of a checkpoint's tables, and the objects that its rows are. */
export class CheckpointTable<T> {
  readonly #name: string;
  readonly #core: EncoderCore<T>;

  constructor(name: string, columns: Record<keyof T, Shape>) {
    const entries = Object.entries<Shape>(columns);
    const fields = entries.map(([key, shape]) => ({ key, shape, optional: false }));
    this.#name = name;
    this.#core = coreOf(createEncoder<T>(`a row of ${name}`, { kind: 'struct', fields }));
  }

  /** Empty, in place of any that is there. */
  async create(lease: Lease): Promise<void> {
    const { fields } = this.#core.schema;
    const columns = fields.map(
      ({ name, type }) => `${DUCKDB.quote(name)} ${DUCKDB.typeName(type)}`,
    );
    const sql = `CREATE OR REPLACE TABLE ${this.#name} (${columns.join(', ')})`;
    await lease.call(() => lease.connection.run(sql));
  }

  /** `sql` gives all of the table's columns. */
  read(client: DuckClient, sql = `FROM ${this.#name}`): AsyncIterable<T[]> {
    const { signal } = new AbortController();
    const batches = resultBatches(client, { sql, parameters: [] }, this.#core.schema, signal);
    return decoded(batches, this.#core);
  }

  async append(client: DuckClient, lease: Lease, rows: Iterable<T>): Promise<void> {
    for await (const batch of encodeValues(rows, this.#core)) {
      await lease.call(async () =>
        appendBatch(client.driver, await lease.connection.createAppender(this.#name), batch),
      );
    }
  }
}
