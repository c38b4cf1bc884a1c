import { isDeepStrictEqual } from 'node:util';
import type { Dialect, Plan, Statement } from '#dataset';
import type { DuckClient, Lease } from './client.js';
import { DUCKDB } from './dialect.js';
import type { PlanRunner } from './runner.js';

/** A temporary view belongs to one connection, so every connection runs the statements that make it. */
export class TemporaryViews {
  readonly #client: DuckClient;
  readonly #runner: PlanRunner;
  readonly #made = new Map<string, { plan: Plan; id: number; statements: Statement[] }>();
  #count = 0;

  constructor(client: DuckClient, runner: PlanRunner) {
    this.#client = client;
    this.#runner = runner;
  }

  async create(plan: Plan, name: string, signal: AbortSignal): Promise<void> {
    const last = this.#made.get(name.toLowerCase());
    const id = last?.plan === plan ? last.id : ++this.#count;
    // A view takes no parameters, so its values are in variables.
    const variable = (position: number): string => `rowsmith_view_${id}_${position}`;
    const dialect: Dialect = { ...DUCKDB, parameter: (at) => `getvariable('${variable(at)}')` };
    const { sql, parameters } = await this.#runner.withTables(
      plan,
      signal,
      (writer, own) => Promise.resolve(writer.finish(writer.named(own))),
      dialect,
    );
    const statements = [
      ...parameters.map((parameter, at) => ({
        sql: `SET VARIABLE ${variable(at + 1)} = ${DUCKDB.parameter(1, parameter.type)}`,
        parameters: [parameter],
      })),
      plain(`CREATE OR REPLACE TEMP VIEW ${DUCKDB.quote(name)} AS ${sql}`),
    ];
    if (isDeepStrictEqual(statements, last?.statements)) return;

    // Without the signal, which could leave the transaction open.
    await this.#client.with(undefined, (lease) => tryOut(lease, statements));
    for (const statement of statements) this.#client.repeatEverywhere(statement);
    this.#made.set(name.toLowerCase(), { plan, id, statements });
  }

  drop(name: string): Promise<void> {
    this.#made.delete(name.toLowerCase());
    this.#client.repeatEverywhere(plain(`DROP VIEW IF EXISTS temp.main.${DUCKDB.quote(name)}`));
    return Promise.resolve();
  }
}

function plain(sql: string): Statement {
  return { sql, parameters: [] };
}

/** Runs statements for their errors, which `repeatEverywhere` would not report, and takes them back. */
async function tryOut(lease: Lease, statements: readonly Statement[]): Promise<void> {
  await lease.run(plain('BEGIN'));
  try {
    for (const statement of statements) await lease.run(statement);
  } finally {
    await lease.run(plain('ROLLBACK'));
  }
}
