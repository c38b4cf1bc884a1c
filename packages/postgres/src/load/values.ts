// Rows as the parameters of an INSERT.
import type { QueryError } from '#errors';
import { givenFields, refusalAt, rowWithNull, type Rows } from '#sql';
import { run } from '../connection.js';
import { quoteIdentifier } from '../table.js';
import { serverErrorOf, type PgDestination } from './destination.js';

const NOT_NULL_VIOLATION = '23502';

/** What follows the values. `terms` has each row's SQL for each field: a parameter, or `DEFAULT`. */
export type Clause = (terms: readonly (readonly string[])[]) => string;

export async function insertValues(to: PgDestination, rows: Rows, clause?: Clause): Promise<void> {
  const parameters: (string | null)[] = [];
  const terms = rows.cells.map((cells, row) => {
    const defaults = rows.defaults.at(row);
    return cells.map((cell, at) => (defaults?.[at] ? 'DEFAULT' : `$${parameters.push(cell)}`));
  });
  const given = givenFields(to, rows);
  const names = given.map((at) => quoteIdentifier(to.columns[at].name));
  const source =
    given.length === 0
      ? `SELECT FROM generate_series(1, ${terms.length})`
      : `(${names.join()}) VALUES ${terms.map((row) => `(${given.map((at) => row[at]).join()})`).join()}`;
  try {
    await run(
      to.connection,
      `INSERT INTO ${to.table} AS stored ${source} ${clause?.(terms) ?? ''}`,
      parameters,
    );
  } catch (error) {
    const { code, column, where = '' } = serverErrorOf(error);
    // The context reads `unnamed portal parameter $3 = '...'`.
    const parameter = /^[^\n"$]*portal[^\n$]*(\$\d+)/im.exec(where)?.[1] ?? '';
    let row = terms.findIndex((one) => one.includes(parameter));
    let field = terms.at(row)?.indexOf(parameter) ?? -1;
    if (row < 0 && code === NOT_NULL_VIOLATION) {
      field = to.columns.findIndex(({ name }) => name === column);
      row = rowWithNull(rows, field);
    }
    throw row < 0 ? error : refusalAt(to, error as QueryError, rows.firstRow + row, field);
  }
}
