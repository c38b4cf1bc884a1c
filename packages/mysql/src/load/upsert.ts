import { coreOf, type Encoder, type Uninferred } from '#encoder';
import type { AnyIterable } from '#formats';
import { checkKeys, clientFailure, load, upsertPlanOf } from '#sql';
import type { Destination, TableName, UpsertOptions, UpsertPlan } from '#sql';
import { catalogOf, checkUniqueIndex } from '../catalog.js';
import { NAME, type MysqlClient } from '../connection.js';
import { quoteName } from '../table.js';
import { MYSQL_CONNECTIONS, insertValues, type Clause } from './values.js';

/**
 * Inserts the values, or updates the rows that have their keys: all of them, or none. They take effect
 * as if one after another, so of two with one key, the later updates the earlier.
 */
export async function upsert<T>(
  client: MysqlClient,
  table: TableName,
  values: AnyIterable<Uninferred<T>>,
  encoder: Encoder<T>,
  options: UpsertOptions<Uninferred<T>>,
): Promise<void> {
  const plan = upsertPlanOf(coreOf(encoder), options as UpsertOptions<T>);
  await load(MYSQL_CONNECTIONS, client, table, values, encoder, (to) => ({
    check: () => checkUniqueIndex(catalogOf(to.connection), to, plan.keys),
    async send(rows) {
      checkKeys(to, rows, plan.keys);
      await insertValues(to, rows, onDuplicateKey(to, plan)).catch((error: unknown) => {
        throw explainClash(error, to.table);
      });
    },
  }));
}

/**
 * The server takes a clash in any unique index for a duplicate key, and would update a row that has
 * other keys. SQL cannot raise an error, so the first assignment overflows for such a row. A field
 * that is left to its default leaves an old row's value alone.
 */
export function onDuplicateKey(
  { table, columns }: Pick<Destination, 'table' | 'columns'>,
  { keys, updated }: UpsertPlan,
): Clause {
  const names = columns.map(({ name }) => `${table}.${quoteName(name)}`);
  const isSame = keys.map((at) => `${names[at]} <=> VALUES(${names[at]})`).join(' AND ');
  const key = names[keys[0]];
  const guard = `${key} = IF(~0 + (NOT (${isSame})), ${key}, ${key})`;
  return {
    dependsOn: updated,
    sql(given) {
      const taken = updated.filter((at) => given.includes(at));
      const assignments = taken.map((at) => `${names[at]} = VALUES(${names[at]})`);
      return `ON DUPLICATE KEY UPDATE ${[guard, ...assignments].join()}`;
    },
  };
}

/** The failure of that guard in plain words. Any other error stays as it is. */
export function explainClash(error: unknown, table: string): unknown {
  const { message, cause } = error as Error;
  if (!/BIGINT UNSIGNED value is out of range in '\(?~/.test(message)) return error;
  const clash = `a row has other keys than one in ${table}, and the same value in a unique index`;
  return clientFailure(NAME, clash, 'Change that value, or upsert by that index.', cause);
}
