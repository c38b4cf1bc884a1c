import { coreOf, type Encoder, type Uninferred } from '#encoder';
import type { AnyIterable } from '#formats';
import { checkKeys, load, noUniqueIndex, sliceRows, splitRows, upsertPlanOf } from '#sql';
import type { RowSender, Rows, TableName, UpsertOptions, UpsertPlan } from '#sql';
import { runOwn, sqlStateOf, type PgClient } from '../connection.js';
import { quoteIdentifier } from '../table.js';
import { PG_CONNECTIONS, type PgDestination } from './destination.js';
import { insertValues, type Clause } from './values.js';

const KEY_TWICE = '21000';
const NO_UNIQUE_INDEX = '42P10';

const SAVEPOINT = 'rowsmith_upsert';

/**
 * Inserts the values, or updates the rows that have their keys: all of them, or none. They take effect
 * as if one after another, so of two with one key, the later updates the earlier.
 */
export async function upsert<T>(
  client: PgClient,
  table: TableName,
  values: AnyIterable<Uninferred<T>>,
  encoder: Encoder<T>,
  options: UpsertOptions<Uninferred<T>>,
): Promise<void> {
  const plan = upsertPlanOf(coreOf(encoder), options as UpsertOptions<T>);
  await load(PG_CONNECTIONS, client, table, values, encoder, (to) => upserter(to, plan));
}

function upserter(to: PgDestination, plan: UpsertPlan): RowSender {
  const clause = conflictClause(to, plan);
  /** One statement may not update a row twice. Only the server knows that 1.0 is 1.00, or how it collates. */
  async function sendDistinct(rows: Rows): Promise<void> {
    const { length } = rows.cells;
    if (length === 1 || plan.updated.length === 0) return insertValues(to, rows, clause);
    await runOwn(to.connection, `SAVEPOINT ${SAVEPOINT}`);
    try {
      await insertValues(to, rows, clause);
      await runOwn(to.connection, `RELEASE ${SAVEPOINT}`);
    } catch (error) {
      if (sqlStateOf(error) !== KEY_TWICE) throw error;
      await runOwn(to.connection, `ROLLBACK TO ${SAVEPOINT}; RELEASE ${SAVEPOINT}`);
      await sendDistinct(sliceRows(rows, 0, length >> 1));
      await sendDistinct(sliceRows(rows, length >> 1, length));
    }
  }
  return {
    async send(rows) {
      checkKeys(to, rows, plan.keys);
      try {
        for (const run of distinctRuns(rows, plan.keys)) await sendDistinct(run);
      } catch (error) {
        if (sqlStateOf(error) !== NO_UNIQUE_INDEX) throw error;
        throw noUniqueIndex(to, plan.keys, (error as Error).cause);
      }
    },
  };
}

/** Cuts the rows so that no run has a key twice. */
function distinctRuns(rows: Rows, keys: readonly number[]): Rows[] {
  const ends: number[] = [];
  const seen = new Set<string>();
  rows.cells.forEach((cells, at) => {
    const key = keys.map((position) => cells[position]).join('\0');
    if (seen.has(key)) {
      ends.push(at);
      seen.clear();
    }
    seen.add(key);
  });
  return splitRows(rows, [...ends, rows.cells.length]);
}

/** A field that is left to its default leaves an old row's value alone, since that may be an id or a time of creation. */
function conflictClause({ columns }: PgDestination, { keys, updated }: UpsertPlan): Clause {
  const names = columns.map(({ name }) => quoteIdentifier(name));
  const keyOf = (row: readonly string[]): string => `(${keys.map((at) => row[at]).join()})`;
  return (terms) => {
    const assignments = updated.flatMap((at) => {
      const [name, keeping] = [names[at], terms.filter((row) => row[at] === 'DEFAULT')];
      if (keeping.length === terms.length) return [];
      if (keeping.length === 0) return `${name} = excluded.${name}`;
      const isKept = `${keyOf(names.map((one) => `excluded.${one}`))} IN (VALUES ${keeping.map(keyOf).join()})`;
      return `${name} = CASE WHEN ${isKept} THEN stored.${name} ELSE excluded.${name} END`;
    });
    const action = assignments.length === 0 ? 'NOTHING' : `UPDATE SET ${assignments.join()}`;
    return `ON CONFLICT ${keyOf(names)} DO ${action}`;
  };
}
